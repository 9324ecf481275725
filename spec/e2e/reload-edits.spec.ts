import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import ts from 'typescript';
import { type Files, HotSession, saveFiles } from '../support/hot-session.js';
import { atInstalledVersion, packedTarball, UserProject } from '../support/user-project.js';
import { type Design, type Feature, filesOf, newFeature } from './fixtures/edited-project.js';

const SEED = Number(process.env.SEED ?? 17);
const ROUNDS = 2;
const REFUSED = /^Not reloaded.*\n/m;

let project: UserProject;
let session: HotSession;

async function start(files: Files, env?: NodeJS.ProcessEnv): Promise<void> {
  rmSync(path.join(project.directory, 'src'), { recursive: true, force: true });
  saveFiles(project.directory, files);
  session = new HotSession(project.directory, env);
  await session.printed(/Listening on \S+\n/);
}

const libraries = new Map<string, ts.SourceFile | undefined>();

/** What `tsc` builds, without parsing the libraries' types each time. */
function build(files: Files): void {
  const { directory } = project;
  const { config } = ts.readConfigFile(path.join(directory, 'tsconfig.json'), ts.sys.readFile);
  const options = { ...ts.parseJsonConfigFileContent(config, ts.sys, directory).options, noCheck: true, types: [] };
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getSourceFile = (name, ...rest) => {
    if (!name.includes('node_modules') || !libraries.has(name)) libraries.set(name, getSourceFile(name, ...rest));
    return libraries.get(name);
  };
  const names = Object.keys(files).map((name) => path.join(directory, name));
  ts.createProgram(names, options, host).emit();
}

/** The document, the inspector's view, and the answer of every route that has no count. */
async function observe(origin: string): Promise<unknown> {
  const read = async (route: string) => JSON.parse(await (await fetch(origin + route)).text());
  const document = await read('/openapi.json');
  const { modules, routes } = await read('/inspector/snapshot.json');
  const answers: unknown[] = [];
  for (const route of Object.keys(document.paths).filter((each) => /say|notes/.test(each))) {
    for (const text of route.endsWith('notes') ? ['four', 'eight ch', 'twelve chars'] : [undefined]) {
      const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ text }) };
      const response = await fetch(origin + route, text ? post : {});
      answers.push([route, response.status, (await response.text()).replace(/"requestId":"[^"]*"/, '')]);
    }
  }
  return {
    document,
    answers,
    modules: modules.map(({ name }: { name: string }) => name),
    routes: routes.map(({ method, path, name }: Record<string, string>) => `${method} ${path} ${name}`),
  };
}

async function freshStart(files: Files): Promise<unknown> {
  build(files);
  const server = project.start('dist/main.js', { PORT: '0' });
  return observe(await server.address()).finally(() => server.stop());
}

describe('reload on save, in the running application', () => {
  before(async () => {
    project = await UserProject.create([await packedTarball(), await atInstalledVersion('oxc-transform')]);
  });
  afterEach(() => session.stop());

  it(`answers as a fresh start does after each random edit, and keeps untouched singletons (seed ${SEED})`, async () => {
    const design: Design = { features: [0, 1, 2].map(newFeature), helper: 0, title: 0, prefix: 'a' };
    const numbers = fc.sample(fc.noBias(fc.nat()), { seed: SEED, numRuns: 1000 });
    const below = (limit: number): number => numbers.pop()! % limit;
    let serial = 10;
    let files = filesOf(design);
    let served: unknown;

    /** Saves a mistake, which must leave the old code serving. The edit that follows mends it. */
    const breakWith = (edit: (text: string) => string | undefined, message: RegExp) => async (feature: Feature) => {
      const name = `src/f${feature.id}/${feature.serviceFile}.ts`;
      files[name] = edit(files[name]!);
      await session.save({ [name]: files[name] }, message);
      expect(await observe(session.origin)).to.deep.equal(served);
      feature.handler++;
    };
    const edits: Record<string, (feature: Feature) => unknown> = {
      'a handler': (feature) => feature.handler++,
      'a service': (feature) => feature.service++,
      'a shared helper': () => design.helper++,
      'a model': (feature) => (feature.maxLength = feature.maxLength === 5 ? 10 : 5),
      "a module's imports": () => {
        const [first, second] = [design.features[0]!, design.features[1 + below(design.features.length - 1)]!];
        second.uses = second.uses === first.id ? undefined : first.id;
      },
      'the root': () => Object.assign(design, { title: ++serial, prefix: `p${serial}` }),
      'new files': () => design.features.push(newFeature(++serial)),
      'a renamed file': (feature) => (feature.serviceFile = `service${++serial}`),
      'a renamed module': (feature) => (feature.moduleName = `Renamed${++serial}`),
      'deleted files': (feature) => {
        design.features = design.features.filter((each) => each !== feature);
        if (design.features.length < 2) design.features.push(newFeature(++serial));
      },
      'files that import each other': (feature) => (feature.circle = ++serial),
      'a syntax error': breakWith((text) => `${text}\nconst = ;`, /service\d*\.ts[:(]\d+/),
      'a file that throws': breakWith((text) => `${text}\nthrow new Error('Oops');`, REFUSED),
      'a missing file': breakWith(() => undefined, REFUSED),
      'a wiring error': breakWith((text) => text.replace('constructor(', 'constructor(readonly x: Date, '), REFUSED),
    };

    await start(files);
    served = await observe(session.origin);
    const counts = new Map<number | 'store', number>();
    for (let round = 0; round < ROUNDS; round++) {
      const left = Object.keys(edits);
      while (left.length > 0) {
        const [kind] = left.splice(below(left.length), 1) as [string];
        await edits[kind]!(design.features[below(design.features.length)]!);
        const next = filesOf(design);
        const changed = Object.keys({ ...files, ...next }).filter((name) => files[name] !== next[name]);
        await session.save(Object.fromEntries(changed.map((name) => [name, next[name]])));
        files = next;

        const expected = await freshStart(files);
        served = await observe(session.origin);
        expect(served, `after ${kind}`).to.deep.equal(expected);
        for (const id of ['store' as const, ...design.features.map((feature) => feature.id)]) {
          counts.set(id, (counts.get(id) ?? 0) + 1);
          const count = await session.get(id === 'store' ? '/count' : `/${design.prefix}/f${id}/count`);
          expect(count, `the count of ${id} after ${kind}`).to.equal(String(counts.get(id)));
        }
      }
    }
    expect(session.output).not.to.match(/Restarting|added nothing; removed nothing/);
  });

  const main = (more = '') => `import { serve } from 'mortise/rest';
import { AppModule } from './app.module.js';
const app = await serve(AppModule, { port: process.env.PORT });
${more}`;
  const root = (metadata = '', more = '') => `import { HttpModule, restRootModule } from 'mortise/rest';
import { Hello } from './hello.js';
${more}
@restRootModule({ controllers: [Hello], ${metadata} })
export class AppModule {}`;
  const hello = (answer: string, more = '', parameters = '') => `import { controller, route } from 'mortise/rest';
${more}
@controller()
export class Hello {
  constructor(${parameters}) {}
  @route('GET') async hello() { return ${answer}; }
}`;
  const SMALL = { 'src/main.ts': main(), 'src/app.module.ts': root(), 'src/hello.ts': hello("'one'") };
  const restarts = async (files: Files, reason: string): Promise<void> => {
    expect(await session.save(files, /Listening on \S+\n/)).to.include(`Restarting: ${reason}`);
  };

  it('prints one line for a reload, and points errors into the TypeScript', async () => {
    await start(SMALL);
    const line = await session.save({ 'src/hello.ts': hello("new Error('Here').stack") });
    expect(line).to.match(/^Reloaded src\/hello\.ts \(Hello, AppModule\) in \d+ ms\.\n$/);
    expect(await session.get('/')).to.match(/src\/hello\.ts:6:\d+\)/);

    const refusal = (text: string) => session.save({ 'src/hello.ts': text }, REFUSED);
    expect(await refusal(hello('1', "throw new Error('Oops');"))).to.match(/Error: Oops\n +at .*src\/hello\.ts:2:7/);
    expect(await refusal(hello('no', "import { no } from 'mortise';"))).to.match(/'no'\n +at src\/hello\.ts:2\n/);
    expect(await refusal(hello('no', "import { no } from './no.js';"))).to.match(/src\/no\.js.* from src\/hello\.ts/);
    await session.save({ 'src/no.ts': "export const no = 'mended';" });
    expect(await session.get('/')).to.equal('mended');
    const unwired = await refusal(hello('1', 'class Mailer {}', 'readonly mailer: Mailer'));
    expect(unwired).to.match(/MISSING_PROVIDER[^]*at Hello \(src\/hello\.ts:4\)/);
    expect(await session.get('/')).to.equal('mended');
  });

  it('follows JSON, dynamic imports and the `imports` of package.json', async () => {
    const imports = "import data from './data.json' with { type: 'json' }; import { word } from '#word';";
    await start({
      ...SMALL,
      'package.json': JSON.stringify({ type: 'module', imports: { '#word': './dist/word.js' } }),
      'src/hello.ts': hello("[data.n, (await import('./lazy.js')).n, word].join()", imports),
      'src/data.json': '{ "n": 1 }',
      'src/lazy.ts': 'export const n = 1;',
      'src/word.ts': "export const word = 'a';",
    });
    expect(await session.get('/')).to.equal('1,1,a');
    await session.save({ 'src/data.json': '{ "n": 2 }' });
    expect(await session.get('/')).to.equal('2,1,a');
    await session.save({ 'src/lazy.ts': 'export const n = 3;' });
    await session.save({ 'src/word.ts': "export const word = 'b';" });
    expect(await session.get('/')).to.equal('2,3,b');
  });

  it('builds anew what depends on a changed setting, and never swaps an exported object for its equal', async () => {
    const state = (more = '') => `import { inject, injectable, InjectionToken } from 'mortise';
export const SIZE = new InjectionToken<{ size: number }>('size');
export const SHARED = new InjectionToken<object>('shared');
@injectable()
export class Pool { uses = 0; constructor(@inject(SIZE) readonly options: { size: number }) {} }${more}`;
    const imports = `import { inject } from 'mortise'; import { Pool, SHARED } from './state.js';
import { shared } from './shared.js';`;
    const sized = (size: number) =>
      root(
        `providersPerApp: [Pool, { token: SIZE, useValue: { size: ${size} } }, { token: SHARED, useValue: shared }]`,
        "import { Pool, SHARED, SIZE } from './state.js'; import { shared } from './shared.js';",
      );
    await start({
      ...SMALL,
      'src/app.module.ts': sized(1),
      'src/state.ts': state(),
      'src/shared.ts': 'export const shared = { n: 0 };',
      'src/hello.ts': hello(
        '[this.pool.options.size, ++this.pool.uses, this.given === shared].join()',
        imports,
        'readonly pool: Pool, @inject(SHARED) readonly given: object',
      ),
    });
    expect(await session.get('/')).to.equal('1,1,true');
    await session.save({ 'src/shared.ts': 'export const shared = { n: 0 + 0 };' });
    expect(await session.get('/')).to.equal('1,2,true');
    await session.save({ 'src/app.module.ts': sized(2) });
    expect(await session.get('/')).to.equal('2,1,true');
  });

  it('restarts for code that runs only once, and says why', async () => {
    const entry = main(
      "import { name } from './name.js'; import { LABEL } from './app.module.js'; console.log(name, LABEL);",
    );
    const labelled = (label: string) => root('', `export const LABEL = '${label}';`);
    await start({
      ...SMALL,
      'src/main.ts': entry,
      'src/name.ts': "export const name = 'a';",
      'src/app.module.ts': labelled('a'),
    });
    await session.save({ 'src/hello.ts': hello("'two'") });
    await restarts(
      { 'src/name.ts': "export const name = 'b';" },
      'src/main.ts, which runs only once, uses src/name.ts',
    );
    await restarts({ 'src/app.module.ts': labelled('b') }, 'src/main.ts, which runs only once, uses LABEL');
    await restarts({ 'src/main.ts': main() }, 'src/main.ts changed');
  });

  it('restarts for a CommonJS file, and while the root is in the entry file', async () => {
    const required = "import { createRequire } from 'node:module';";
    await start({
      ...SMALL,
      'src/hello.ts': hello("createRequire(import.meta.url)('./word.cjs')", required),
      'src/word.cjs': "module.exports = 'a';",
    });
    expect(await session.get('/')).to.equal('a');
    await restarts({ 'src/word.cjs': "module.exports = 'b';" }, 'src/word.cjs was loaded as CommonJS');
    expect(await session.get('/')).to.equal('b');

    const whole = main().replace("import { AppModule } from './app.module.js';", root());
    await restarts({ 'src/main.ts': whole }, 'src/main.ts changed');
    await restarts({ 'src/hello.ts': hello("'two'") }, 'to be reloaded, AppModule must be exported');
    expect(await session.get('/')).to.equal('two');
  });

  it('reloads under an entry file that starts the application elsewhere and never ends', async () => {
    const boot = main('await new Promise(() => {});');
    await start({ ...SMALL, 'src/main.ts': "import './boot.js';", 'src/boot.ts': boot });
    await session.save({ 'src/hello.ts': hello("'two'") });
    expect(await session.get('/')).to.equal('two');
    expect(session.output.match(/Listening/g)).to.have.length(1);
  });

  it('keeps a live change, and restarts when an edit reaches what it added', async () => {
    const plugin = (answer: string) => `${hello(answer, "import { restModule } from 'mortise/rest';")}
@restModule({ controllers: [Hello] }) export class Plugin {}`;
    const adder = `import { injectable, ModuleManager } from 'mortise';
import { Plugin } from './plugin.js';
@injectable() export class Adder {
  constructor(readonly modules: ModuleManager) {}
  add() { return this.modules.add({ module: Plugin, path: 'plugin' }); }
}`;
    const adderModule = `import { featureModule } from 'mortise'; import { Adder } from './adder.js';
import { controller, route } from 'mortise/rest';
@controller() class Admin { constructor(readonly adder: Adder) {} @route('GET') add() { return this.adder.add(); } }
@featureModule({ controllers: [Admin], providersPerMod: [Adder] }) export class AdminModule {}`;
    await start({
      ...SMALL,
      'src/app.module.ts': root(
        "imports: [{ module: AdminModule, path: 'add' }]",
        "import { AdminModule } from './admin.js';",
      ),
      'src/admin.ts': adderModule,
      'src/adder.ts': adder,
      'src/plugin.ts': plugin("'plugged'"),
    });
    await session.get('/add');
    await session.save({ 'src/hello.ts': hello("'two'") });
    expect([await session.get('/'), await session.get('/plugin')]).to.deep.equal(['two', 'plugged']);
    await restarts({ 'src/plugin.ts': plugin("'again'") }, 'the edit reaches Plugin');
  });

  it('restarts when the old code holds a lock, or the socket cannot take an option', async () => {
    const lock = (version: number) => `import { rmSync, writeFileSync } from 'node:fs';
export class Lock {
  onInit() { writeFileSync('held.lock', '${version}', { flag: 'wx' }); }
  onDispose() { rmSync('held.lock'); }
}`;
    const locked = (more = '') => root(`providersPerApp: [Lock], ${more}`, "import { Lock } from './lock.js';");
    await start({ ...SMALL, 'src/app.module.ts': locked(), 'src/lock.ts': lock(1) });
    await restarts({ 'src/lock.ts': lock(2) }, 'new code needs a port or a lock');
    const secure = locked('imports: [HttpModule.withParams({ https: {} })]');
    expect(await session.save({ 'src/app.module.ts': secure }, /Restarting.*\n/)).to.include('listening socket');
  });

  it('restarts when memory has grown past the bound', async () => {
    await start(SMALL, { MORTISE_HOT_MEMORY_MB: '50' });
    await session.save({ 'src/hello.ts': hello('big.length', 'const big = Buffer.alloc(100 * 2 ** 20, 1);') });
    await restarts({ 'src/hello.ts': hello("'two'") }, 'memory has grown');
    expect(await session.get('/')).to.equal('two');
  });
});
