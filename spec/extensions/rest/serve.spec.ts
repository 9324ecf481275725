import { expect } from 'chai';
import { type ExtensionContext, injectable } from 'mortise';
import { Logger } from 'mortise/logger';
import { HttpServer, serve } from 'mortise/rest';
import sinon from 'sinon';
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

  it('prints a warning and exits with 1, under strict', async () => {
    const exit = sinon.stub(process, 'exit');
    const write = sinon.stub(process.stderr, 'write').yields();
    const app = await serve(rootWithWarning(), { port: 0, strict: true });
    if (app) running.add(app);
    expect(exit.args).to.eql([[1]]);
    expect(write.args[0][0]).to.match(/^DOUBTFUL: This looks wrong\..*`strict`/s);
  });
});
