import { expect } from 'chai';
import sinon from 'sinon';
import { AppModule } from '../../examples/logging/app.module.js';
import { listen } from '../support/http.js';

describe('the logging example', () => {
  let server: Awaited<ReturnType<typeof listen>>;

  /** The entries that winston and pino print during one request. */
  async function entriesFor(path: string) {
    const write = sinon.stub(process.stdout, 'write').returns(true);
    await server.fetch(path).finally(() => write.restore());
    return write.args.map(([line]) => JSON.parse(String(line)));
  }

  function setLevel(level: string, token: string) {
    return server.fetch(`/log-level/${level}`, { method: 'PUT', headers: { authorization: `Bearer ${token}` } });
  }

  beforeEach(async () => {
    server = await listen(AppModule);
  });

  it('writes through winston at info, and at trace in one module', async () => {
    expect(await entriesFor('/hello')).to.eql([{ level: 'info', message: 'Saying hello' }]);
    expect(await entriesFor('/billing')).to.eql([{ level: 'trace', message: 'Reading the balance' }]);
  });

  it('writes through pino in another', async () => {
    const [entry] = await entriesFor('/search?q=oak');

    expect(entry).to.include({ level: 30, query: 'oak', msg: 'Searching' });
  });

  it("changes the application's level at run time, and leaves a module's own", async () => {
    expect(await (await setLevel('debug', 'operator-token')).json()).to.eql({ level: 'debug' });
    expect((await entriesFor('/hello')).map(({ level }) => level)).to.eql(['info', 'debug']);

    await setLevel('off', 'operator-token');
    expect(await entriesFor('/hello')).to.eql([]);
    expect(await entriesFor('/billing')).to.have.length(1);
  });

  it('keeps the level when the caller lacks the permission or names no level', async () => {
    expect((await setLevel('debug', 'unknown')).status).to.equal(401);
    expect((await setLevel('debug', 'viewer-token')).status).to.equal(403);
    expect((await setLevel('loud', 'operator-token')).status).to.equal(400);

    const response = await server.fetch('/log-level', { headers: { authorization: 'Bearer viewer-token' } });
    expect(await response.json()).to.eql({ level: 'info' });
  });
});
