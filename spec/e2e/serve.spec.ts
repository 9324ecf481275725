import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect } from 'chai';
import { CHECKOUT, Child } from '../support/child-process.js';
import { start } from '../support/http.js';

describe('serve', () => {
  let cleanUp: (() => unknown) | undefined;

  afterEach(async () => {
    await cleanUp?.();
    cleanUp = undefined;
  });

  it('answers under `npm start`, and ends with 0 on Ctrl-C', async () => {
    // A terminal signals the whole process group, so the server hears it twice: npm forwards it too.
    const npm = spawn('npm', ['start', '--silent'], {
      cwd: CHECKOUT,
      env: { ...process.env, PORT: '0', DATABASE_URL: '', DATA_DIR: 'memory://' },
      detached: true,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const closed = once(npm, 'close');
    cleanUp = () => npm.exitCode === null && npm.signalCode === null && process.kill(-npm.pid!, 'SIGKILL');
    const [line] = await Promise.race([once(createInterface(npm.stdout), 'line'), closed]);
    expect(line).to.match(/Listening on http:\/\/127\.0\.0\.1:\d+$/);

    const response = await fetch(`${line.split(' ').at(-1)}/api/articles`);
    expect(await response.json()).to.eql({ articles: [], articlesCount: 0 });
    process.kill(-npm.pid!, 'SIGINT');

    expect(await closed).to.eql([0, null]);
  });

  it('prints the address in a stack with no logger, and ends with 0 on SIGTERM', async () => {
    const child = new Child('npm', ['run', '--silent', 'example', 'custom-stack'], { env: { PORT: '0' } });
    cleanUp = () => child.stop();
    const origin = await child.address();
    expect((await fetch(`${origin}/pages`)).status).to.equal(200);

    expect(await child.stop('SIGTERM')).to.include({ code: 0, stdout: `Listening on ${origin}\n`, stderr: '' });
  });

  it('says in one line that the port is in use, and exits with 1', async () => {
    const { port } = await start({});
    const child = new Child('npm', ['run', '--silent', 'example', 'blog'], { env: { PORT: String(port) } });
    cleanUp = () => child.stop();

    const { code, stdout, stderr } = await child.exited;

    expect({ code, stdout }).to.eql({ code: 1, stdout: '' });
    expect(stderr).to.match(new RegExp(`^CANNOT_LISTEN: .*:${port}: the port is in use\\..*\n$`));
  });
});
