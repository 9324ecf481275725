import { cp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { CHECKOUT, Child, run } from '../support/child-process.js';
import { packedTarball, temporaryDirectory } from '../support/user-project.js';

const QUIET_NPM = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };
const HELLO = {
  method: 'GET',
  path: '/hello/:name',
  module: 'HelloModule',
  guards: [],
  handler: 'HelloController.greet',
};

const NOISY = `
import { writeSync } from 'node:fs';
import { injectable } from 'mortise';
import { controller, restRootModule, route } from 'mortise/rest';

@injectable()
class Noise {
  onInit() { console.log('from console'); writeSync(1, 'from fd 1'); setInterval(() => {}, 1000); }
  onDispose() { console.log('disposed'); }
}
@controller()
class PingController {
  constructor(readonly noise: Noise) {}
  @route('GET', 'ping') ping() { return 'pong'; }
}
@restRootModule({ controllers: [PingController], providersPerApp: [Noise] })
export class NoisyModule {}
`;

const LIVE = `
import { Application, ModuleManager } from 'mortise';
import { controller, HttpServer, restModule, route } from 'mortise/rest';
import { cached, CacheModule } from 'mortise-response-cache';
import { AppModule } from './app.module.js';

let calls = 0;
@controller()
class CountController {
  @route('GET') @cached({ shared: true }) count() { return { calls: ++calls }; }
}
@restModule({ imports: [CacheModule], controllers: [CountController] })
class CountModule {}

const app = await Application.create(AppModule);
const origin = await app.get(HttpServer).listen({ port: 0 });
const seen: unknown[] = [];
async function look() {
  const response = await fetch(origin + '/count');
  const document = await (await fetch(origin + '/openapi.json')).text();
  const runs = app.live.extensions.some(({ module }) => module === 'CacheModule');
  seen.push([response.status, response.headers.get('x-cache'), calls, /x-cache/i.test(document), runs]);
}
await look();
await app.get(ModuleManager).add({ module: CountModule, path: 'count' });
await look();
await look();
await app.get(ModuleManager).remove(CountModule);
await look();
await app.close();
console.log('seen ' + JSON.stringify(seen));
`;

const TEMPLATE_USER = `
import type { ModuleEntry } from 'mortise';
import { controller, restRootModule, route } from 'mortise/rest';
import { createTestApp } from 'mortise/testing';
import { HandlerHeaderModule, handlerName } from './index.js';

@controller()
class PingController {
  @handlerName('ping') @route('GET', 'ping') ping() { return 'pong'; }
}
async function outcome(...imports: ModuleEntry[]) {
  @restRootModule({ imports, controllers: [PingController] })
  class AppModule {}
  const app = await createTestApp(AppModule, { strict: true });
  return (await app.fetch('/ping').finally(() => app.close())).headers.get('x-handler');
}
const outcomes = [outcome(HandlerHeaderModule), outcome(HandlerHeaderModule.withParams({ header: 'a b' })), outcome()];
console.log('seen ' + JSON.stringify(await Promise.all(outcomes.map((one) => one.catch((error) => error.code)))));
`;

describe('the mortise command, from the packed package', () => {
  let app: string, extension: string, cacheTarball: string;
  const npm = (cwd: string, ...args: string[]) => run('npm', args, { cwd, env: QUIET_NPM });
  const bin = (project: string) => path.join(project, 'node_modules/.bin/mortise');
  const mortise = (...args: string[]) => run(bin(app), args, { cwd: app });

  before(async function () {
    this.timeout(600_000);
    const home = temporaryDirectory('cli');
    [app, extension] = [path.join(home, 'My Shop'), path.join(home, 'extension')];
    // The cache's own install of Mortise makes both projects, and is gone before they install.
    const cache = path.join(home, 'cache');
    await cp(path.join(CHECKOUT, 'examples/third-party-extension'), cache, { recursive: true });
    await npm(cache, 'install', '--save-dev', await packedTarball());
    await Promise.all([
      run(bin(cache), ['new', 'My Shop'], { cwd: home }),
      run(bin(cache), ['new', extension, '--extension'], { cwd: home }),
      npm(cache, 'pack', '--pack-destination', home),
    ]);
    cacheTarball = path.join(
      home,
      (await readdir(home)).find((name) => name.endsWith('.tgz'))!,
    );
    await rm(cache, { recursive: true });
    await Promise.all([npm(app, 'install'), npm(extension, 'install')]);
  });

  it('lists routes with no argument, before any build, and leaves no file behind', async () => {
    const [temporary, before] = [temporaryDirectory('tmp'), await readdir(app, { recursive: true })];
    const output = await run(bin(app), ['routes', '--json'], { cwd: app, env: { TMPDIR: temporary } });
    expect(JSON.parse(output)).to.deep.include(HELLO);
    expect(await readdir(app, { recursive: true })).to.eql(before);
    expect((await readdir(temporary)).filter((name) => name !== 'node-compile-cache')).to.eql([]);
  });

  it('prints the document and the modules with no argument', async () => {
    const [document, overview] = await Promise.all([mortise('openapi'), mortise('inspect')]);
    expect(JSON.parse(document).info.title).to.equal('my-shop');
    expect(JSON.parse(document).paths).to.have.keys('/hello/{name}');
    expect(overview)
      .to.match(/^HelloModule /m)
      .and.to.match(/\d +routes +[^]*\d +router /);
  });

  it('makes projects that pass their tests', async () => {
    for (const output of await Promise.all([npm(app, 'test'), npm(extension, 'test')])) {
      expect(output).to.match(/pass 1\b/);
    }
  });

  it('makes an extension that packs without its tests or its copy of Mortise', async () => {
    const [{ files }] = JSON.parse(await npm(extension, 'pack', '--dry-run', '--json', '--silent'));
    const names = files.map((file: { path: string }) => file.path);
    expect(names).to.include.members(['dist/index.js', 'dist/index.d.ts']);
    expect(names.filter((name: string) => /test|vendor/.test(name))).to.eql([]);
  });

  it('makes an extension that has defaults, checks its options, and reports its decorator when it is missing', async () => {
    await writeFile(path.join(extension, 'src/user.ts'), TEMPLATE_USER);
    await npm(extension, 'run', 'build');
    const output = await run(process.execPath, ['dist/user.js'], { cwd: extension });
    const expected = ['ping', 'INVALID_HANDLER_HEADER_OPTION', 'UNCLAIMED_DECLARATION'];
    expect(JSON.parse(/^seen (.*)/m.exec(output)![1]!)).to.eql(expected);
  });

  it('makes an app that starts', async () => {
    const server = new Child('npm', ['start'], { cwd: app, env: { PORT: '0' } });
    try {
      expect(await (await fetch(`${await server.address()}/hello/you`)).json()).to.eql({ greeting: 'Hello, you!' });
    } finally {
      await server.stop();
    }
  });

  it('makes an app whose handler and test must fit its contract', async () => {
    const file = path.join(app, 'src/hello/hello.contracts.ts');
    const original = await readFile(file, 'utf8');
    await writeFile(file, original.replace('greeting:', 'message:'));
    const { stdout } = await new Child('npx', ['tsc', '--noEmit'], { cwd: app }).exited;
    await writeFile(file, original);
    expect(stdout).to.match(/hello\.controller\.ts.*\n.*body\.message is missing/);
    expect(stdout).to.match(/hello\.test\.ts.*greeting/);
  });

  it('reloads on an edit, and stops the app with itself', async () => {
    const dev = new Child('npm', ['run', 'dev'], { cwd: app, env: { PORT: '0' } });
    let origin;
    try {
      origin = await dev.address();
      const file = path.join(app, 'src/hello/hello.service.ts');
      await writeFile(file, (await readFile(file, 'utf8')).replace('Hello, ', 'Welcome, '));
      await dev.waitFor(/Reloaded /);
      expect(await (await fetch(`${origin}/hello/you`)).json()).to.eql({ greeting: 'Welcome, you!' });
    } finally {
      await dev.stop();
    }
    expect(await fetch(origin!).catch(() => 'refused')).to.equal('refused');
  });

  it("reads a compiled file with the project's own Mortise, whichever copy is run", async () => {
    await npm(app, 'run', 'build');
    const file = path.join(app, 'dist/app.module.js');
    const other = (...args: string[]) => run(bin(extension), [...args, file], { cwd: extension });
    expect(JSON.parse(await other('routes', '--json'))).to.deep.include(HELLO);
    expect(await other('openapi', '--yaml')).to.include('title: my-shop');
    expect(await other('inspect', '--why', 'HelloService')).to.match(/in HelloModule:\n +wins +HelloService/);
  });

  it('keeps stdout for the report, and documents an app without OpenapiModule', async () => {
    await writeFile(path.join(app, 'src/noisy.ts'), NOISY);
    const { code, stdout, stderr } = await new Child(bin(app), ['openapi', 'src/noisy.ts'], { cwd: app }).exited;
    expect(code, stderr).to.equal(0);
    expect(JSON.parse(stdout).paths).to.have.keys('/ping');
    expect(stderr).to.include('from console').and.include('from fd 1').and.include('disposed');
  });

  it('exits with 1, and says why on stderr, if the app cannot start', async () => {
    const exit = await new Child(bin(app), ['routes', 'src/hello/hello.module.ts'], { cwd: app }).exited;
    expect(exit).to.include({ code: 1, stdout: '' });
    expect(exit.stderr).to.match(/^NOT_A_ROOT_MODULE: HelloModule/);
  });

  it('refuses a second copy of Mortise in one process, and names both', async () => {
    const second = pathToFileURL(path.join(extension, 'node_modules/mortise/dist/kernel/index.js')).href;
    const script = `await import('mortise'); await import(${JSON.stringify(second)});`;
    const { code, stderr } = await new Child(process.execPath, ['--input-type=module', '-e', script], { cwd: app })
      .exited;
    expect(code).to.equal(1);
    expect(stderr).to.match(/DUPLICATE_MORTISE: .*\n.*My Shop.*\n.*extension/);
  });

  it('adds and removes a separately packed extension live, with the module that uses it', async () => {
    await npm(app, 'install', cacheTarball);
    await writeFile(path.join(app, 'src/live.ts'), LIVE);
    await npm(app, 'run', 'build');
    const output = await run(process.execPath, ['dist/live.js'], { cwd: app });
    expect(JSON.parse(/^seen (.*)/m.exec(output)![1]!)).to.eql([
      [404, null, 0, false, false],
      [200, 'MISS', 1, true, true],
      [200, 'HIT', 1, true, true],
      [404, null, 1, false, false],
    ]);
  });
});
