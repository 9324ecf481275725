import { mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { findBreaks } from '../../.ci/api-breaks.js';
import { describeEntryPoints } from '../../.ci/api-report.js';
import { Child, run } from '../support/child-process.js';
import { commitAll, temporaryDirectory } from '../support/user-project.js';

const INDEX = `import './keys.js';\nexport { Shop } from './shop.js';\n`;
const BUILD = {
  'index.d.ts': `${INDEX}export { open } from './shop.js';`,
  'keys.d.ts': `export {};\ndeclare global { interface Levels { Order: true } }`,
  'shop.d.ts': `
    interface Hours { readonly from: number }
    export interface Ledger { total: number }
    /** Sells things. */
    export declare class Shop { #private; private till; hours(): Hours }
    export declare function open(): Shop;
    export {};`,
};

describe('the report of the public API', () => {
  let root;
  const write = (file, text) => writeFile(path.join(root, file), text);
  const api = (...args) => new Child(process.execPath, ['.ci/api.js', '--package', root, ...args]).exited;
  const check = () => api('--check');
  const writeBuild = () => Promise.all(Object.entries(BUILD).map(([file, text]) => write(`dist/${file}`, text)));

  before(async () => {
    root = temporaryDirectory('api');
    for (const folder of ['dist', '.ci']) await mkdir(path.join(root, folder));
    await write('package.json', JSON.stringify({ name: 'shop', exports: { '.': { types: './dist/index.d.ts' } } }));
    await write('.ci/releases.json', '[]');
    await writeBuild();
    expect(await api()).to.include({ code: 0 });
    await write('.ci/releases.json', JSON.stringify([{ version: '1.0.0', commit: await commitAll(root) }]));
  });

  afterEach(async () => {
    await writeBuild();
    await run('git', ['checkout', '.ci/api'], { cwd: root });
  });

  it('holds members, merges and the types that they lead to, and nothing that users cannot reach', async () => {
    const report = await readFile(path.join(root, '.ci/api/shop.md'), 'utf8');

    for (const text of ['hours(): Hours;', 'readonly from: number;', 'Order: true;']) expect(report).to.include(text);
    expect(report).not.to.match(/Sells|private|till|Ledger/);
  });

  it('passes the check when only a comment or a private member changes', async () => {
    await write('dist/shop.d.ts', BUILD['shop.d.ts'].replace('Sells', 'Buys').replace('till', 'safe'));

    expect(await check()).to.include({ code: 0 });
  });

  it('asks only for new reports when an export is added', async () => {
    await write('dist/index.d.ts', `${BUILD['index.d.ts']}\nexport type { Ledger } from './shop.js';`);

    const { code, stdout, stderr } = await check();

    expect(code).to.equal(1);
    expect(stdout).to.include('+export type { Ledger };');
    expect(stderr).to.include('Nothing breaks').and.include('npm run api');
    expect(await api()).to.include({ code: 0 });
    expect(await check()).to.include({ code: 0 });
  });

  it('fails when an export is removed, even once the reports are rewritten', async () => {
    await write('dist/index.d.ts', INDEX);

    for (const { code, stderr } of [await api(), await check()]) {
      expect(code).to.equal(1);
      expect(stderr).to.include('release 1.0.0').and.include('shop: open was removed').and.not.include('npm run api');
    }
  });

  it('says what to do in a shallow clone', async () => {
    const clone = temporaryDirectory('shallow');
    await commitAll(root);
    await run('git', ['clone', '--depth=1', pathToFileURL(root).href, clone]);

    const { code, stderr } = await new Child(process.execPath, ['.ci/api.js', '--package', clone]).exited;

    expect(code).to.equal(1);
    expect(stderr).to.include('git fetch --unshallow');
  });
});

/**
 * Each change is a released source, then the text that is replaced in it and its replacement, and for a break the start
 * of what is reported. `Route` is among the types that only we make, and `Step` is not.
 */
const ROUTE = 'export interface Route { readonly path: string; add(step: string): void }';
const STEP = 'export interface Step { readonly name: string; run(input: string): number; end?(): void }';
const OPTIONS = 'export interface Options { readonly root: string; readonly port?: number | string }';
const OPEN = 'export function open(name: string | URL, options?: { retries?: number }): { id: number };';
const SHOP = `export class Shop<T = unknown> {
  #private; protected readonly kind: T; owner: string;
  constructor(name: string | URL); static of(size: number | string): Shop; sell(item: string | T): this;
}`;
const GET = `interface Token<T> { value: T }
  export function get<T>(token: Token<T>): T;
  export function get<T>(token: Token<T>, optional: boolean): T | undefined;`;
const PROVIDER = 'export type Provider = string | { useValue: unknown } | { useFactory(): unknown; deps?: string[] };';
const LOGGER = 'export abstract class Logger { abstract log(text: string): void; }';
const MERGE = 'export {}; declare global { interface Metadata { readonly path?: string | URL; readonly id?: string } }';
const STATUS = 'export enum Status { OK = 200, GONE = 410 }';
const DEEP = `type Deep<T> = T extends { inner: infer U } ? { [K in keyof U]: Deep<U[K]> } : T;
  export function flatten<T>(value: T): Deep<T>;`;

const ADDITIONS = {
  'a new export': [OPEN, /$/, 'export const VERSION: string;'],
  'a widened parameter': [OPEN, 'string | URL', 'string | URL | number'],
  'a renamed parameter': [OPEN, 'name:', 'title:'],
  'a new optional parameter': [OPEN, '}):', '}, signal?: AbortSignal):'],
  'a new optional key of a parameter': [OPEN, 'retries?: number', 'retries?: number; delay?: number'],
  'a parameter that also takes a factory': [OPEN, '{ retries?: number }', '{ useFactory(): void } | $&'],
  'an array parameter that takes any iterable': [
    'export function all(names: string[]): void;',
    'string[]',
    'Iterable<string>',
  ],
  'a result with another member': [OPEN, 'id: number', 'id: number; name: string'],
  'an inline type that is given a name': [
    OPEN,
    /\{ retries\?: number \}(.*)/,
    'Named$1 export interface Named { retries?: number }',
  ],
  'a new overload': [GET, /$/, 'export function get(name: string): unknown;'],
  'a required member of a type that only we make': [
    `${ROUTE} export function serve(route: Route): Route;`,
    'add(',
    'remove(): void; add(',
  ],
  'a widened parameter of a type that only we make': [ROUTE, 'step: string', 'step: string | number'],
  'an optional member of a type that users implement': [STEP, 'end?', 'start?(): void; end?'],
  'another argument for a callback': ['export function on(hook: () => void): void;', '() =>', '(name: string) =>'],
  'a widened option': [OPTIONS, 'root: string', 'root: string | URL'],
  'an option that becomes optional': [OPTIONS, 'root:', 'root?:'],
  "a class's new method": [SHOP, 'sell(', 'close(): void; sell('],
  'a type parameter with a default': [OPTIONS, 'Options', 'Options<T = unknown>'],
  'a new member of a union': [PROVIDER, 'string |', 'string | { useToken: string } |'],
  'a new key of a member of a union': [PROVIDER, 'deps?', 'dispose?(): void; deps?'],
  'a new merged key': [MERGE, 'readonly id', 'readonly owner?: string; readonly id'],
  "an enum's new member": [STATUS, 'OK = 200', 'OK = 200, CREATED = 201'],
  'a new parameter beside a recursive type': [DEEP, 'value: T', 'value: T, depth?: number'],
};

const BREAKS = {
  'a removed export': [`${OPEN} ${STEP}`, STEP, '', 'Step was removed'],
  'a class that is exported only as a type': [
    'class A {} export { A };',
    'export {',
    'export type {',
    'A is exported only as a type',
  ],
  'a narrowed parameter': [OPEN, 'string | URL', 'string', 'open changed'],
  'a removed parameter': [OPEN, ', options?: { retries?: number }', '', 'open(options) was removed'],
  'a new required parameter': [
    'export function all(name: string): void;',
    'name: string',
    '$&, size: number',
    'all changed',
  ],
  'a parameter that becomes required': [OPEN, 'options?', 'options', 'open(options) became required'],
  'a removed rest parameter': [
    'export function all(...names: string[]): void;',
    '...names',
    'names?',
    'all lost its rest',
  ],
  'a removed key of a parameter': [OPEN, 'retries?: number', '', 'open(options).retries was removed'],
  'a new required key of a parameter': [OPEN, 'retries?: number', '$&; delay: number', 'open changed'],
  'a removed key of a type that has no public name': [
    'interface Item { a?: 1; b?: 2 } export function all(items: readonly Item[]): void; export {};',
    'b?: 2',
    '',
    'all(items).b was removed',
  ],
  'a widened result': [OPEN, 'id: number', 'id: number | undefined', 'open changed'],
  'a removed overload': [GET, /export function get<T>\(token: Token<T>, .*/, '', 'get(optional) was removed'],
  "a generic overload's widened result": [GET, '): T;', '): T | undefined;', 'get changed'],
  'a removed type parameter': [
    'export function read<T>(): unknown;',
    '<T>',
    '',
    'read does not take the type arguments',
  ],
  'a removed member of a type that only we make': [ROUTE, 'readonly path: string;', '', 'Route.path was removed'],
  'a widened member of a type that only we make': [ROUTE, 'path: string', 'path: string | URL', 'Route.path changed'],
  'a member that may be absent': [ROUTE, 'path:', 'path?:', 'Route.path became optional'],
  "a method's narrowed parameter": [ROUTE, 'step: string', "step: 'a' | 'b'", 'Route.add changed'],
  'a required member of a type that users implement': [
    STEP,
    'end?',
    'start(): void; end?',
    'Step.start is a new required',
  ],
  'a required member that such a type inherits': [
    STEP,
    'export interface Step',
    'export interface Base { id: 1 } $& extends Base',
    'Step.id is a new required',
  ],
  'an optional method that becomes required': [STEP, 'end?', 'end', 'Step.end became required'],
  'a wider argument for what users implement': [STEP, 'input: string', 'input: string | null', 'Step.run changed'],
  'a narrower result from what users implement': [STEP, ': number', ': 0 | 1', 'Step.run changed'],
  'a new abstract method': [LOGGER, 'abstract log', 'abstract flush(): void; $&', 'Logger.flush is a new required'],
  'a removed option': [OPTIONS, 'readonly port?: number | string', '', 'Options.port was removed'],
  'a narrowed option': [OPTIONS, 'number | string', 'number', 'Options.port changed'],
  'a narrowed index signature': [
    'export interface Meta { [key: string]: unknown }',
    'unknown',
    'string',
    'Meta changed',
  ],
  "a constructor's narrowed parameter": [SHOP, 'string | URL', 'string', 'new Shop changed'],
  'a constructor that becomes private': [SHOP, /constructor\(.*?\)/, 'private constructor()', 'new Shop was removed'],
  'a class that becomes abstract': [SHOP, 'class', 'abstract class', 'Shop became abstract'],
  "a static method's narrowed parameter": [SHOP, 'number | string', 'number', 'Shop.of changed'],
  "a generic class's narrowed parameter": [SHOP, 'string | T', 'string', 'Shop.sell changed'],
  'a property that becomes read-only': [SHOP, 'owner', 'readonly owner', 'Shop.owner became read-only'],
  'a method that becomes protected': [SHOP, 'sell', 'protected sell', 'Shop.sell was removed'],
  'a type parameter that loses its default': [
    'export type Box<T = 1> = { value: T };',
    ' = 1',
    '',
    'Box does not take',
  ],
  'a type parameter that gains a constraint': [
    'export type Box<T> = { value: T };',
    '<T>',
    '<T extends object>',
    'Box does not take',
  ],
  'a removed member of a union': [PROVIDER, 'string |', '', 'Provider changed'],
  'a removed key of a member of a union': [PROVIDER, 'deps?: string[]', '', 'Provider.deps was removed'],
  'a removed merged key': [
    'export {}; declare global { interface Removed { a?: 1; b?: 2 } }',
    'b?: 2',
    '',
    'Removed.b was removed',
  ],
  'a narrowed merged key': [
    'export {}; declare global { interface Narrowed { a?: 1 | 2 } }',
    '1 | 2',
    '1',
    'Narrowed.a changed',
  ],
  "an enum's removed member": [STATUS, ', GONE = 410', '', 'Status.GONE was removed'],
  "an enum's changed value": [STATUS, '410', '411', 'Status.GONE was 410'],
  'a type that cannot be found': [OPEN, 'string | URL', 'Missing', 'the report cannot be checked'],
};

/** Takes each entry point's declarations by its name. */
async function reportsOf(sources: Record<string, string>) {
  const folder = temporaryDirectory('declarations');
  const files = new Map(Object.keys(sources).map((name, index) => [name, path.join(folder, `${index}.d.ts`)]));
  for (const [name, file] of files) await writeFile(file, sources[name]);
  return [...describeEntryPoints(files).values()];
}

async function breaksBetween(released: Record<string, string>, current: Record<string, string>): Promise<string[]> {
  return findBreaks(await reportsOf(released), await reportsOf(current));
}

describe('a change to the public API', () => {
  const changes = Object.entries({ ...ADDITIONS, ...BREAKS });
  let breaks: string[];

  // Each change is an entry point of one package, so that the compiler starts once.
  before(async () => {
    const released = changes.map(([, [source]], index) => [`shop/${index}`, source]);
    const current = changes.map(([title, [source, text, replacement]], index) => {
      expect(source.replace(text, replacement), title).not.to.equal(source);
      return [`shop/${index}`, source.replace(text, replacement)];
    });
    breaks = await breaksBetween(Object.fromEntries(released), Object.fromEntries(current));
  });

  for (const [index, [title, [, , , expected]]] of changes.entries()) {
    it(`is ${expected ? 'a break' : 'an addition'}: ${title}`, () => {
      const found = breaks.filter((line) => line.startsWith(`shop/${index}: `));

      expect(found, found.join('\n')).to.have.length(expected ? 1 : 0);
      if (expected) expect(found[0]).to.include(`: ${expected}`);
    });
  }

  it("is judged in another entry point's interface too, when it is merged into that", async () => {
    const withMerge = (members) => ({
      shop: 'export interface Metadata { id?: string } export interface Levels { App: true }',
      'shop/routing': `export {}; declare module 'shop' { ${members} }`,
    });
    const released = withMerge('interface Metadata { path?: string; guards?: string[] }');
    const current = withMerge('interface Metadata { path?: string; owner: string } interface Levels { Req: true }');

    expect(await breaksBetween(released, current)).to.eql([
      'shop/routing: Metadata.guards was removed',
      'shop/routing: Metadata.owner is a new required member',
    ]);
  });

  describe('that moves a type to another entry point', () => {
    const serve = 'export function serve(route: Route): void;';
    const released = {
      'shop/http': `import type { Route } from 'shop/routing'; ${serve}`,
      'shop/routing': `${ROUTE} ${STEP}`,
      'shop/rest': `export * from 'shop/http'; export * from 'shop/routing';`,
    };
    const moved = {
      ...released,
      'shop/http': `${ROUTE.replace('add(', 'remove(): void; add(')} ${STEP} ${serve}`,
      'shop/routing': `import type { Step } from 'shop/http'; export type { Route } from 'shop/http'; export { Step };`,
    };

    it('is an addition if the type is still exported where it was', async () => {
      expect(await breaksBetween(released, moved)).to.eql([]);
    });

    it('is a break if it is not, or if it changed on the way', async () => {
      const current = {
        'shop/http': moved['shop/http'].replace('readonly path: string;', ''),
        'shop/routing': `export type { Route } from 'shop/http';`,
      };

      expect(await breaksBetween(released, current)).to.have.members([
        'shop/routing: Route.path was removed',
        'shop/routing: Step was removed',
        'shop/rest: the entry point was removed',
      ]);
    });

    it('is a break if an entry point stops passing on the exports of another', async () => {
      const current = { ...released, 'shop/rest': `export * from 'shop/routing';` };

      expect(await breaksBetween(released, current)).to.eql(['shop/rest: serve was removed']);
    });
  });
});
