import { mkdir, open, readdir, readFile, rename, rm, symlink, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Child, run } from '../support/child-process.js';
import {
  atInstalledVersion,
  commitAll,
  copyOfCheckout,
  packedTarball,
  temporaryDirectory,
  UserProject,
} from '../support/user-project.js';

const TYPES = `export enum Size { Small = 'small' }
export type Id = string;
export interface Shape { sides: number }
export const enum Level { High = 7 }
`;
const MAIN = `import { serve } from 'mortise/rest';
import { AppModule } from './app.module.js';
await serve(AppModule, { port: process.env.PORT });
`;
const ROOT = `import { restRootModule } from 'mortise/rest';
import { Counter } from './counter.js';
import { PageController } from './page.controller.js';
@restRootModule({ controllers: [PageController], providersPerApp: [Counter] })
export class AppModule {}
`;
const COUNTER = `import { injectable } from 'mortise';
@injectable()
export class Counter { count = 0; }
`;

const words = (text: string): string => `export const word = '${text}';\n`;
const controller = (mark: string, more = ''): string => `import { injectable } from 'mortise';
import { controller, route } from 'mortise/rest';
import { Counter } from './counter.js';
import { word } from './text/words.js';
${more}
@controller()
@injectable(Counter)
export class PageController {
  constructor(private readonly counter: Counter) {}
  @route('GET', 'page')
  page() {
    const extra = Reflect.get(globalThis, 'extra');
    return { mark: '${mark}', word, extra, count: ++this.counter.count, pid: process.pid, env: process.env.GREETING };
  }
  @route('GET', 'stack')
  stack() { return { stack: new Error().stack }; }
}
`;
/** Shows the metadata of a model in each answer. */
const model = (fields: string): string => `import { Id, Shape, Size } from './types.js';
const field: PropertyDecorator = () => {};
type Local = number;
class Model { ${fields} }
const typeOf = (key: string) => (Reflect as any).getMetadata('design:type', Model.prototype, key).name;
Reflect.set(globalThis, 'extra', Object.keys(new Model()).map(typeOf).join());`;
const FIELDS = '@field id!: Id; @field size!: Size; @field shape!: Shape; @field local!: Local;';

interface Page {
  mark: string;
  word: string;
  extra?: unknown;
  count: number;
  pid: number;
  env?: string;
}

async function until<T>(what: string, look: () => Promise<T | false | undefined>): Promise<T> {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(5)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`Never saw ${what}.`);
}

describe('mortise dev --hot', () => {
  let modules: string;
  let cwd: string;
  let scratch: string;
  let dev: Child;
  let origin: string;

  const at = (name: string): string => path.join(cwd, name);
  const save = (name: string, text: string): Promise<void> => writeFile(at(name), text);
  const page = async (): Promise<Page> => (await fetch(`${origin}/page`)).json() as Promise<Page>;
  const answers = (expected: Partial<Page>): Promise<Page> =>
    until(JSON.stringify(expected), async () => {
      const found = await page();
      return Object.entries(expected).every(([key, value]) => found[key as keyof Page] === value) && found;
    });
  const mortise = (...args: string[]): Child =>
    new Child(process.execPath, ['node_modules/mortise/dist/extensions/cli/main.js', 'dev', ...args], {
      cwd,
      env: { PORT: '0', TMPDIR: scratch },
    });

  /** Waits for the process that is the `count`th to listen. */
  async function started(count: number): Promise<void> {
    const match = await dev.waitFor(new RegExp(`(?:[^]*?Listening on (http://[\\d.]+:\\d+)\\D){${count}}`));
    origin = match[1]!;
  }

  async function start(...args: string[]): Promise<void> {
    dev = mortise('--hot', ...args);
    await started(1);
  }

  async function create({ typescript = 'typescript', legacy = true, without = '' } = {}): Promise<void> {
    [cwd, scratch] = [temporaryDirectory('hot'), temporaryDirectory('tmp')];
    await mkdir(at('src/text'), { recursive: true });
    await mkdir(at('node_modules'));
    for (const name of ['mortise', '@types', 'oxc-transform', 'esbuild', 'typescript'].filter((n) => n !== without)) {
      await symlink(path.join(modules, name === 'typescript' ? typescript : name), at(`node_modules/${name}`));
    }
    const decorators = { experimentalDecorators: legacy, emitDecoratorMetadata: legacy };
    const options = { target: 'ES2023', module: 'NodeNext', types: ['node'], strict: true, skipLibCheck: true };
    const compilerOptions = { ...options, ...decorators, rootDir: 'src', outDir: 'dist' };
    await save('tsconfig.json', JSON.stringify({ compilerOptions, include: ['src'] }));
    await save('package.json', '{ "type": "module" }');
    await save('src/main.ts', MAIN);
    await save('src/app.module.ts', ROOT);
    await save('src/counter.ts', COUNTER);
    await save('src/types.ts', TYPES);
    await save('src/text/words.ts', words('first'));
    await save('src/page.controller.ts', controller('first'));
  }

  before(async () => {
    const tools = await Promise.all(['oxc-transform', 'esbuild'].map(atInstalledVersion));
    // npm would give the name `tsc` to either version, and nothing here runs it by name.
    const project = await UserProject.create([await packedTarball(), 'typescript-7@npm:typescript@7', ...tools]);
    modules = path.join(project.directory, 'node_modules');
  });

  afterEach(async function () {
    const exit = await dev.stop();
    if (this.currentTest?.state === 'failed') console.log(exit.stdout, exit.stderr);
  });

  for (const [typescript, version] of [
    ['typescript', 6],
    ['typescript-7', 7],
  ] as const) {
    for (const legacy of [true, false]) {
      it(`reloads with TypeScript ${version} and ${legacy ? 'experimental' : 'standard'} decorators`, async () => {
        await create({ typescript, legacy });
        await start();
        const before = await page();

        await save('src/page.controller.ts', controller('second', 'const wrong: number = "text";'));
        const after = await answers({ mark: 'second' });
        expect(after.pid).to.equal(before.pid);
        expect(after.count).to.be.above(before.count);
        const { stack } = (await (await fetch(`${origin}/stack`)).json()) as { stack: string };
        expect(stack.split('\n')[1]).to.match(/src[\\/]page\.controller\.ts:16:/);
        await dev.waitFor(/page\.controller\.ts\(5,7\): error TS2322/);

        await save('src/page.controller.ts', controller('broken', 'const é = ;'));
        await dev.waitFor(/Syntax error at src[\\/]page\.controller\.ts:5:11: /);
        expect(await page()).to.include({ mark: 'second' });
        await save('src/page.controller.ts', controller('mended'));
        await answers({ mark: 'mended', pid: before.pid });
        await dev.waitFor(/No type errors/);

        // The output ends only when tsc and the application have both ended.
        expect((await dev.stop()).code).to.equal(143);
        expect(await page().catch(() => 'refused')).to.equal('refused');
        expect((await readdir(scratch)).filter((name) => name.startsWith('mortise'))).to.eql([]);
        expect(await readdir(cwd)).to.not.include('dist');
      });
    }

    it(`runs with the metadata of TypeScript ${version}, from the first answer after a save`, async () => {
      await create({ typescript });
      await save('src/page.controller.ts', controller('first', model(FIELDS)));
      await start();
      const types = 'String,String,Object,Number';
      expect(await page()).to.include({ extra: types });

      await save('src/page.controller.ts', controller('same fields', model(FIELDS)));
      expect(await answers({ mark: 'same fields' })).to.include({ extra: types });
      await save('src/page.controller.ts', controller('more', model(`${FIELDS} @field a!: Local; @field b!: Id;`)));
      expect(await answers({ mark: 'more' })).to.include({ extra: `${types},Number,String` });

      await save('src/types.ts', TYPES.replace('Id = string', 'Id = boolean'));
      await answers({ extra: 'Boolean,String,Object,Number,Number,Boolean' });
      await dev.waitFor(/Types from tsc: Model\.id is Boolean, not String/);
    });
  }

  it('follows an alias of an alias, a re-exported type and a const enum', async () => {
    await create();
    await save('src/id.ts', 'export type Base = string;');
    await save('src/types.ts', `import { Base } from './id.js';\n${TYPES.replace('Id = string', 'Id = Base')}`);
    await save('src/page.controller.ts', controller('first', model('@field id!: Id;')));
    await start();
    await save('src/id.ts', 'export type Base = number;');
    await answers({ extra: 'Number' });

    const level = `import { Level } from '../types.js';\nexport const word = \`level \${Level.High}\`;`;
    await save('src/text/words.ts', `export { Shape } from '../types.js';\n${level}`);
    await answers({ word: 'level 7' });
    await save('src/types.ts', TYPES.replace('7', '8'));
    await answers({ word: 'level 8' });
    expect((await dev.stop()).stderr).to.not.include('Shape');
  });

  it('refuses and fails no request under load through 100 edits', async () => {
    await create();
    await start();
    const { pid } = await page();
    const statuses = new Map<unknown, number>();
    let isLoading = true;
    const load = Array.from({ length: 8 }, async () => {
      while (isLoading) {
        const status = await fetch(`${origin}/page`).then(
          async (response) => (await response.text()) && response.status,
          String,
        );
        statuses.set(status, (statuses.get(status) ?? 0) + 1);
      }
    });
    try {
      for (let edit = 0; edit < 100; edit++) {
        const text = `edit ${edit}`;
        await (edit % 2 ? save('src/text/words.ts', words(text)) : save('src/page.controller.ts', controller(text)));
        await answers(edit % 2 ? { word: text } : { mark: text });
      }
    } finally {
      isLoading = false;
      await Promise.all(load);
    }
    console.log(`      ${statuses.get(200)} requests answered`);
    expect([...statuses.keys()]).to.eql([200]);
    const last = await page();
    expect(last.pid).to.equal(pid);
    expect(last.count).to.be.above(statuses.get(200)!);
  });

  it('takes saves as editors and git make them', async () => {
    await create();
    await save('.gitignore', 'node_modules');
    await commitAll(cwd);
    await start();
    const { pid } = await page();
    const file = at('src/text/words.ts');

    for (const word of ['renamed', 'renamed again']) {
      await writeFile(`${file}.tmp`, words(word));
      await rename(`${file}.tmp`, file);
      await answers({ word });
    }

    await rename(file, `${file}~`);
    await sleep(20);
    await writeFile(file, words('after a backup'));
    await rm(`${file}~`);
    await answers({ word: 'after a backup' });

    const handle = await open(file, 'w');
    await sleep(20);
    await handle.writeFile(words('truncated'));
    await handle.close();
    await answers({ word: 'truncated' });

    await rm(at('src/text'), { recursive: true });
    await mkdir(at('src/text/parts'), { recursive: true });
    const parts = Array.from({ length: 30 }, (_, index) => `p${index}`);
    const imports = parts.map((name) => `import { word as ${name} } from './parts/${name}.js';\n`).join('');
    await Promise.all(parts.map((name) => save(`src/text/parts/${name}.ts`, words('x'))));
    await writeFile(file, `${imports}export const word = ${parts.join(' + ')};`);
    await save('src/page.controller.ts', controller('many'));
    await answers({ word: 'x'.repeat(30), mark: 'many' });
    const many = await commitAll(cwd);

    await run('git', ['checkout', 'HEAD~'], { cwd });
    await answers({ word: 'first', mark: 'first' });
    await run('git', ['checkout', many], { cwd });
    await answers({ word: 'x'.repeat(30), mark: 'many' });
    await save('src/text/parts/p0.ts', words('y'));
    await answers({ word: `y${'x'.repeat(29)}`, pid });
    expect((await dev.stop()).stderr).to.not.match(/Syntax error|does not (provide|export)|Restarting/);
  });

  it('runs all that tsc accepts, in the encodings that it reads', async () => {
    await create();
    const space = 'namespace N { export let word = "a"; export const set = (to: string) => (word = to); }';
    const sources = (mark: string) => ({
      crlf: `\uFEFF// é\r\nexport const word = 'crlf${mark}';\r\n`,
      utf16: Buffer.from(`\uFEFF${words(`utf16${mark}`)}`, 'utf16le'),
      namespace: `${space}\nN.set('namespace${mark}');\nexport const word = N.word;`,
      using: `/// <reference lib="esnext.disposable" />\n{ using none = null; }\n${words(`using${mark}`)}`,
    });
    await writeFile(at('src/text/words.ts'), sources('').utf16);
    await start();
    for (const [name, content] of Object.entries(sources('!'))) {
      await writeFile(at('src/text/words.ts'), content);
      await answers({ word: `${name}!` });
    }
    expect((await dev.stop()).stderr).to.not.include('Syntax error');
  });

  it('points at a syntax error, and says when a save has undone it', async () => {
    await create();
    await start();
    await save('src/text/words.ts', 'const all = {\n  a: 1\n  b: 2,\n};\n');
    await dev.waitFor(/Syntax error at src.text.words\.ts:3:3: /);
    await save('src/text/words.ts', 'function open() {\n  return 1;\n');
    await dev.waitFor(/Syntax error at src.text.words\.ts:1:17: /);
    await save('src/text/words.ts', words('first'));
    await dev.waitFor(/No syntax errors/);
  });

  it('names a package.json that is not JSON, and starts once it is mended', async () => {
    await create();
    await start();
    await save('package.json', '{ "type": "module", }');
    await dev.waitFor(/package\.json is not valid JSON: .*\nThe next save tries again/);
    await save('package.json', '{ "type": "module" }');
    await started(2);
  });

  it('goes on reloading while a file that nothing imports is broken', async () => {
    await create();
    await start();
    await save('src/draft.ts', 'const = ;');
    await dev.waitFor(/draft\.ts\(1,\d+\): error TS/);
    await save('src/text/words.ts', words('second'));
    await answers({ word: 'second' });
  });

  it("passes on Node's flags, and restarts for the settings and the entry file", async () => {
    await create();
    await save('local.env', 'GREETING=one');
    await start('dist/main.js', '--env-file', 'local.env', '--inspect=127.0.0.1:0');
    await dev.waitFor(/Debugger listening/);
    expect(await page()).to.include({ env: 'one' });

    await save('local.env', 'GREETING=two');
    await dev.waitFor(/Restarting: local\.env changed/);
    await started(2);
    expect(await page()).to.include({ env: 'two' });

    await save('src/main.ts', `${MAIN}process.env.GREETING = 'three';`);
    await dev.waitFor(/Restarting: .*main\.ts/);
    await started(3);
    await answers({ env: 'three' });

    await save('package.json', '{}');
    await dev.waitFor(/ES modules only.*\nThe next save tries again/);
    await save('package.json', '{ "type": "module" }');
    await started(4);
    await save('tsconfig.json', `${await readFile(at('tsconfig.json'), 'utf8')}\n`);
    await dev.waitFor(/Restarting: tsconfig\.json changed/);
    await started(5);
  });

  it('starts at the first good save, if the application could not start', async () => {
    await create();
    await save('src/text/words.ts', 'export const word = ;');
    dev = mortise('--hot');
    await dev.waitFor(/Syntax error at src.text.words\.ts:1:21/);
    await save('src/text/words.ts', `${words('never')}throw new Error('Not yet');`);
    await dev.waitFor(/Not yet[^]*ended with code 1/);
    await save('src/text/words.ts', words('at last'));
    await started(1);
    expect(await page()).to.include({ word: 'at last' });
  });

  it('restarts an application that an edit has hung, at the next save', async () => {
    await create();
    await start();
    await save('src/text/words.ts', `${words('never')}console.log('Hanging'); await new Promise(() => {});`);
    await dev.waitFor(/Hanging/);
    await save('src/text/words.ts', words('freed'));
    await dev.waitFor(/Restarting: /);
    await started(2);
    expect(await page()).to.include({ word: 'freed' });
  });

  for (const [setup, args, message] of [
    [{ without: 'oxc-transform' }, [], 'Run `npm install -D oxc-transform`'],
    [{ without: 'esbuild', legacy: false }, [], 'Run `npm install -D esbuild`'],
    [{}, ['src/absent.ts'], 'Found no TypeScript source for src/absent.ts'],
    [{}, ['outside.ts'], 'Name a tsconfig file that includes it'],
  ] as const) {
    it(`fails with "${message}"`, async () => {
      await create(setup);
      await save('outside.ts', '');
      dev = mortise('--hot', ...args);
      const { code, stderr } = await dev.exited;
      expect(stderr).to.include(message);
      expect(code).to.equal(1);
    });
  }

  it("leaves plain `dev` to build and restart, with Node's flags", async () => {
    await create({ without: 'oxc-transform' });
    await save('local.env', 'GREETING=one');
    dev = mortise('--env-file=local.env');
    await started(1);
    const { pid, env } = await page();
    expect(env).to.equal('one');
    await save('src/text/words.ts', words('second'));
    await started(2);
    expect(await page())
      .to.include({ word: 'second' })
      .and.not.include({ pid });
    expect(await readdir(at('dist'))).to.include('main.js');
  });

  it("keeps Conduit's database open when `npm run dev` reloads a controller", async () => {
    cwd = await copyOfCheckout({ borrowModules: true });
    // Each opening of the database prints a line.
    const preload = path.join(cwd, 'count-openings.js');
    await writeFile(
      preload,
      `import { PGlite } from '@electric-sql/pglite';
      const [seen, { query }] = [new WeakSet(), PGlite.prototype];
      PGlite.prototype.query = function (...args) {
        if (!seen.has(this)) console.log('Opened a database');
        seen.add(this);
        return query.apply(this, args);
      };`,
    );
    const env = { PORT: '0', DATA_DIR: temporaryDirectory('data'), DATABASE_URL: '' };
    dev = new Child('npm', ['run', 'dev', '--', '--import', preload], { cwd, env });
    await started(1);

    const file = 'examples/conduit/tags/tags.controller.ts';
    await save(file, (await readFile(at(file), 'utf8')).replace('await this.tags.list()', "['edited']"));
    await until('the edit', async () => (await (await fetch(`${origin}/api/tags`)).text()).includes('edited'));
    expect((await fetch(`${origin}/api/articles`)).status).to.equal(200);
    const { stdout, stderr } = await dev.stop();
    const [before, after] = stdout.split('Listening on');
    expect(before).to.include('Opened a database');
    expect(after).to.not.include('Opened a database');
    expect(stderr).to.not.match(/error TS|Restarting/);
  });
});
