import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { expect } from 'chai';
import { Child, run } from '../support/child-process.js';
import { copyOfCheckout } from '../support/user-project.js';

describe('the npm scripts', () => {
  let cwd: string;
  let child: Child | undefined;

  async function write(name: string, text: string) {
    await mkdir(path.dirname(path.join(cwd, name)), { recursive: true });
    await writeFile(path.join(cwd, name), text);
  }

  function example(name: string) {
    return (child = new Child('npm', ['run', '--silent', 'example', name], { cwd }));
  }

  before(async () => {
    cwd = await copyOfCheckout({ borrowModules: true });
    await write(
      'examples/server/main.ts',
      `import { restRootModule, serve } from 'mortise/rest';
       @restRootModule({}) class AppModule {}
       await serve(AppModule, { port: 0 });`,
    );
  });

  afterEach(() => child?.stop());

  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    it(`pass ${signal} from npm to the example, which ends with 0`, async () => {
      const server = example('server');
      await server.address();

      expect(await server.stop(signal)).to.include({ code: 0, stderr: '' });
    });
  }

  it('list the examples when given a name that is not one', async () => {
    const { code, stderr } = await example('../kernel').exited;

    expect(code).to.equal(1);
    expect(stderr).to.match(/^There is no example "\.\.\/kernel"\..* one of: .*server.*\n$/);
  });

  it("print only the message of an example's start-up error", async () => {
    await write(
      'examples/failing/main.ts',
      `import { MortiseError } from 'mortise'; throw new MortiseError('A', 'b');`,
    );

    expect(await example('failing').exited).to.include({ code: 1, stdout: '', stderr: 'A: b\n' });
  });

  it('run the latest text of a file that was compiled before, and locate its syntax error', async () => {
    await write('examples/edited/main.ts', `console.log('first' as string);`);
    expect(await example('edited').exited).to.include({ code: 0, stdout: 'first\n' });

    await write('examples/edited/main.ts', 'const broken: = 1;');
    expect((await example('edited').exited).stderr).to.include('main.ts(1,15): error TS1110');
  });

  it("build into a clean dist/, with the extensions' assets", async () => {
    await write('dist/stale.js', '');
    await write('extensions/logger/assets/page.html', '<p>Hello</p>');

    await run('npm', ['run', 'build'], { cwd });

    expect(await readFile(path.join(cwd, 'dist/extensions/logger/assets/page.html'), 'utf8')).to.equal('<p>Hello</p>');
    expect(existsSync(path.join(cwd, 'dist/extensions/logger/index.js'))).to.equal(true);
    expect(existsSync(path.join(cwd, 'dist/extensions/logger/index.ts'))).to.equal(false);
    expect(existsSync(path.join(cwd, 'dist/stale.js'))).to.equal(false);
  });
});
