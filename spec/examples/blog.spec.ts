import { expect } from 'chai';
import { ConsoleLogger } from 'mortise/logger';
import sinon from 'sinon';
import { AppModule } from '../../examples/blog/app.module.js';
import { listen } from '../support/http.js';

describe('the blog example', () => {
  let server: Awaited<ReturnType<typeof listen>>;
  let log: sinon.SinonStub;

  const read = async (path: string) => (await server.fetch(path)).json();
  const post = (path: string, body?: string) =>
    server.fetch(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body });

  beforeEach(async () => {
    log = sinon.stub(ConsoleLogger.prototype, 'log');
    server = await listen(AppModule);
  });

  afterEach(() => log.restore());

  it('serves posts and their comments under the joined paths of nested modules', async () => {
    expect(await read('/api/posts')).to.have.length(2);
    expect(await read('/api/posts/2')).to.eql({ id: '2', title: 'Fitting the tenon' });
    expect(await read('/api/posts/1/comments/1')).to.eql({ id: '1', postId: '1', text: 'Sharpen the chisel first.' });
  });

  it('keeps a new comment with its post', async () => {
    const response = await post('/api/posts/2/comments', '{"text":"A snug fit."}');
    const comment = { id: '2', postId: '2', text: 'A snug fit.' };

    expect([response.status, await response.json()]).to.eql([201, comment]);
    expect(await read('/api/posts/2/comments')).to.eql([comment]);
    expect(await read('/api/posts/1/comments/2')).to.include({ status: 404, detail: 'This post has no comment 2.' });
  });

  it('answers 404 under a post that does not exist', async () => {
    expect(await read('/api/posts/9/comments')).to.include({ status: 404, detail: 'There is no post 9.' });
  });

  it('refuses a comment without text', async () => {
    for (const body of [undefined, 'null', '{}', '{"text":7}', '{"text":" "}']) {
      expect((await post('/api/posts/1/comments', body)).status, body).to.equal(400);
    }
  });

  it("times a nested module's route with the injected logger", async () => {
    await read('/api/posts/1/comments');

    sinon.assert.calledWithMatch(log, 'info', sinon.match(/^GET \/api\/posts\/1\/comments took [\d.]+ ms$/));
  });
});
