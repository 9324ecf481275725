import { cp, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import manifest from '../../package.json' with { type: 'json' };
import { CHECKOUT, Child, type Exit } from '../support/child-process.js';
import { packedTarball, temporaryDirectory, UserProject } from '../support/user-project.js';

const FIXTURE = path.join(CHECKOUT, 'spec/e2e/fixtures/toolchains');
/** The versions that docs/toolchains.md names. */
const TOOLS = ['tsx@4.23', 'vitest@4.1', 'vite@8.4', 'esbuild@0.28', 'bun@1.5', 'deno@2.9'];
const REQUIRE = `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);`;
const DENO_PERMISSIONS = ['--allow-net=127.0.0.1', '--allow-env', '--allow-read=.'];

const DECORATORS = {
  standard: {},
  experimental: { experimentalDecorators: true },
};
type Kind = keyof typeof DECORATORS;

interface Toolchain {
  start(kind: Kind): Child | Promise<Child>;
  /** SIGTERM, by default. */
  stop?(child: Child): Promise<Exit>;
}

describe('one application on every toolchain', () => {
  let project: UserProject;
  let env: NodeJS.ProcessEnv;

  const inProject = (name: string) => path.join(project.directory, name);
  const bin = (name: string) => inProject(`node_modules/.bin/${name}`);
  const launch = (name: string, ...args: string[]) => new Child(bin(name), args, { cwd: project.directory, env });

  /** Runs it in a folder with no node_modules in or above it. */
  async function startBundle(file: string, flags: string[]): Promise<Child> {
    const cwd = temporaryDirectory('bundle');
    const common = ['--bundle', '--platform=node', '--target=node20', '--keep-names', '--log-level=error'];
    await project.run(bin('esbuild'), ['src/main.ts', ...common, ...flags, `--outfile=${path.join(cwd, file)}`]);
    await cp(inProject('public'), path.join(cwd, 'public'), { recursive: true });
    return new Child(process.execPath, [file], { cwd });
  }

  const toolchains: Record<string, Toolchain> = {
    tsc: { start: () => project.compile().then(() => project.start('dist/main.js')) },
    tsx: { start: () => new Child(process.execPath, ['--import=tsx', 'src/main.ts'], { cwd: project.directory }) },
    Vitest: {
      // Only standard decorators need the plugin in vitest.config.ts.
      start: (kind) => launch('vitest', 'run', ...(kind === 'standard' ? [] : ['--config=empty.config.js'])),
      stop: (child) => writeFile(inProject('stop'), '').then(() => child.exited),
    },
    'an esbuild bundle': { start: () => startBundle('main.mjs', ['--format=esm', `--banner:js=${REQUIRE}`]) },
    'a minified CommonJS bundle': { start: () => startBundle('main.cjs', ['--format=cjs', '--minify']) },
    Bun: { start: () => launch('bun', '--no-install', 'src/main.ts') },
    Deno: { start: () => launch('deno', 'run', '--quiet', '--sloppy-imports', ...DENO_PERMISSIONS, 'src/main.ts') },
  };

  before('install the package and the tools', async () => {
    project = await UserProject.create([await packedTarball(), `zod@${manifest.devDependencies.zod}`, ...TOOLS]);
    await cp(FIXTURE, project.directory, { recursive: true });
    await project.write({ 'empty.config.js': 'export default {};' });
    // No update checks and no crash reports, and caches that go with the project.
    env = {
      NO_COLOR: '1',
      DO_NOT_TRACK: '1',
      DENO_NO_UPDATE_CHECK: '1',
      DENO_DIR: temporaryDirectory('deno'),
      BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0',
    };
  });

  for (const kind of Object.keys(DECORATORS) as Kind[]) {
    describe(`with ${kind} decorators and no metadata`, () => {
      before(() => {
        const layout = { module: 'NodeNext', types: ['node'], rootDir: 'src', outDir: 'dist', skipLibCheck: true };
        const compilerOptions = { target: 'ES2023', strict: true, ...layout, ...DECORATORS[kind] };
        return project.write({ 'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }) });
      });

      for (const [name, { start, stop = (child: Child) => child.stop() }] of Object.entries(toolchains)) {
        describe(`under ${name}`, function () {
          this.timeout(60_000);
          let server: Child;
          let origin: string;

          const get = (url: string, headers = {}) => fetch(origin + url, { headers });
          const post = (url: string, body?: string | Buffer | FormData, headers = {}) =>
            fetch(origin + url, { method: 'POST', body, headers });
          const postJson = (url: string, value: unknown) =>
            post(url, JSON.stringify(value), { 'content-type': 'application/json' });
          const result = async (response: Response) => [response.status, await response.json()];

          before(async () => {
            server = await start(kind);
            origin = await server.address();
          });

          after(() => server?.stop());

          it('enforces a contract, and sends only what it declares', async () => {
            expect(await result(await postJson('/notes', { text: ' Zoë ' }))).to.eql([201, { id: 7, text: 'Zoë' }]);
            expect(await result(await get('/notes/7'))).to.eql([200, { id: 7, text: 'Zoë' }]);
            expect(await result(await get('/notes/8'))).to.eql([404, { reason: 'No such note.' }]);
            expect((await get('/notes/seven')).status).to.equal(400);
            expect((await postJson('/notes', { text: 7 })).status).to.equal(400);
          });

          it('validates a class model', async () => {
            expect(await result(await postJson('/tags', { name: 'short' }))).to.eql([200, { name: 'short' }]);
            expect((await postJson('/tags', { name: 'too long' })).status).to.equal(400);
          });

          it('reads an upload and a compressed body', async () => {
            const form = new FormData();
            form.set('file', new File(['Hello'], 'a.txt'));
            const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip' };

            expect(await result(await post('/files', form))).to.eql([200, { name: 'a.txt', text: 'Hello' }]);
            expect(await result(await post('/tags', gzipSync('{"name":"a"}'), headers))).to.eql([200, { name: 'a' }]);
          });

          it('reads a charset whose table is loaded on need', async () => {
            const body = Buffer.from('{"name":"\x8cc"}', 'latin1');
            const response = await post('/tags', body, { 'content-type': 'application/json; charset=cp949' });

            expect(await result(response)).to.eql([200, { name: '똠' }]);
          });

          it('guards a route with a token that it signed', async () => {
            const { token } = (await (await post('/tokens')).json()) as { token: string };

            expect(await result(await get('/me', { authorization: `Bearer ${token}` }))).to.eql([200, { sub: 'ada' }]);
            expect((await get('/me')).status).to.equal(401);
          });

          it('serves a file, and the document as JSON and YAML', async () => {
            const document = (await (await get('/openapi.json')).json()) as object;

            expect(await (await get('/public/note.txt')).text()).to.equal('A file on disk.\n');
            expect(document).to.have.nested.property('components.schemas.Tag.properties.name.maxLength', 5);
            expect(await (await get('/openapi.yaml')).text()).to.include('/notes/{id}:');
          });

          it('serves the files of Swagger UI and of the inspector unchanged', async () => {
            const swagger = ['swagger-ui-bundle.js', 'swagger-ui.css', 'favicon-32x32.png', 'oauth2-redirect.html'];
            const originals = [
              ...swagger.map((file) => [`/openapi/${file}`, `node_modules/swagger-ui-dist/${file}`]),
              ['/staff/inspector/', 'extensions/inspector/page/index.html'],
              ['/staff/inspector/main.js', 'extensions/inspector/page/main.js'],
              ['/staff/inspector/dagre.js', 'node_modules/@dagrejs/dagre/dist/dagre.esm.js'],
            ] as [string, string][];

            for (const [url, file] of originals) {
              const served = Buffer.from(await (await get(url, { cookie: 'staff=yes' })).arrayBuffer());
              expect(served.equals(await readFile(path.join(CHECKOUT, file))), url).to.equal(true);
            }
            expect(await (await get('/openapi')).text()).to.include('<title>Notes</title>');
            expect((await get('/staff/inspector/')).status).to.equal(401);
          });

          it('ends an event stream when its client leaves', async () => {
            const reader = (await get('/ticks?name=left')).body!.pipeThrough(new TextDecoderStream()).getReader();
            let text = '';
            while (!text.includes('id: 2')) text += (await reader.read()).value ?? expect.fail(text);
            await reader.cancel();

            expect(text).to.include('data: tick');
            await server.waitFor(/Stream left ended/);
          });

          it('finishes the work in flight, disposes its providers and ends with 0', async () => {
            const stream = (await get('/ticks?name=open')).text();
            const unread = await get('/large');
            const slow = get('/slow');
            await server.waitFor(/Slow work began/);

            const exited = stop(server);
            expect(await (await slow).text()).to.equal('finished');
            await sleep(100);
            expect((await unread.arrayBuffer()).byteLength).to.equal(20_000_000);
            expect(await stream).to.include('data: tick');

            const exit = await exited;
            expect(exit).to.include({ code: 0, stderr: '' });
            expect(exit.stdout).to.match(/Stream open ended[^]*Notes disposed/);
          });
        });
      }
    });
  }
});
