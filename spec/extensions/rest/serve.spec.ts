import { expect } from 'chai';
import { type ExtensionContext, injectable } from 'mortise';
import { Logger } from 'mortise/logger';
import { HttpServer, serve } from 'mortise/rest';
import sinon from 'sinon';
import { Child } from '../../support/child-process.js';
import { running } from '../../support/hooks.js';
import { RecordingLogger, restRoot } from '../../support/http.js';

@injectable()
class Doubtful {
  init(ctx: ExtensionContext) {
    ctx.warn('DOUBTFUL', 'This looks wrong.');
  }
}

describe('serve', () => {
  afterEach(() => sinon.restore());

  function rootWithWarning(logger = new RecordingLogger()) {
    return restRoot({ extensions: [Doubtful], providersPerApp: [{ token: Logger, useValue: logger }] });
  }

  it('logs a warning, and listens', async () => {
    const logger = new RecordingLogger();
    const app = await serve(rootWithWarning(logger), { port: 0 });
    running.add(app);
    expect(logger.lines).to.eql([
      'warn: DOUBTFUL: This looks wrong.',
      `info: Listening on ${app.get(HttpServer).origin}`,
    ]);
  });

  describe('after SIGTERM', () => {
    async function stopped(env: NodeJS.ProcessEnv) {
      const fromSource = ['--conditions=mortise-source', '--import=./spec/support/register-typescript.js'];
      const child = new Child(process.execPath, [...fromSource, 'spec/extensions/rest/fixtures/leaky-server.ts'], {
        env,
      });
      await child.waitFor(/ready/);
      return child.stop();
    }

    it('names what keeps the process alive, and exits with 0', async () => {
      const { code, stderr } = await stopped({ LEAK: 'yes' });
      expect(code).to.equal(0);
      expect(stderr).to.include('kept alive by: Timeout (1). Exiting');
    });

    it('lets every application close first', async () => {
      const { code, stdout } = await stopped({ LEAK: 'yes', GRACE_MS: '0' });
      expect([code, stdout.includes('disposed')]).to.eql([0, true]);
    });

    it('neither waits nor warns if nothing is left', async () => {
      expect(await stopped({ GRACE_MS: 'Infinity' })).to.include({ code: 0, stderr: '' });
    });
  });

  it('refuses an `exitGraceMs` that is no duration', async () => {
    const exit = sinon.stub(process, 'exit');
    const write = sinon.stub(process.stderr, 'write').yields();
    await serve(restRoot({}), { port: 0, exitGraceMs: -1 });
    expect(exit.args).to.eql([[1]]);
    expect(write.args[0][0]).to.match(/^INVALID_OPTION.*exitGraceMs/s);
  });

  it('prints a warning and exits with 1, under strict', async () => {
    const exit = sinon.stub(process, 'exit');
    const write = sinon.stub(process.stderr, 'write').yields();
    const app = await serve(rootWithWarning(), { port: 0, strict: true });
    if (app) running.add(app);
    expect(exit.args).to.eql([[1]]);
    expect(write.args[0][0]).to.match(/^DOUBTFUL: This looks wrong\..*`strict`/s);
  });
});
