import { expect } from 'chai';
import { Child } from '../../support/child-process.js';
import { dial, head } from './support.js';

const FROM_SOURCE = ['--conditions=mortise-source', '--import=./spec/support/register-typescript.js'];

describe('an answer that is finished just before the process ends', () => {
  let server: Child;
  afterEach(() => server.stop());

  async function lastWords(env: NodeJS.ProcessEnv) {
    server = new Child(process.execPath, [...FROM_SOURCE, 'spec/extensions/http/fixtures/crashing-server.ts'], { env });
    const { port } = new URL(await server.address());
    // After a busy turn, the server holds its next answer back to write it with others.
    const client = dial(Number(port), head('GET /busy/a').repeat(9) + head('GET /busy/ready'));
    await client.receive('<ready>');
    client.socket.write(head('GET /last'));
    return client.closed;
  }

  for (const ending of ['throw', 'reject', 'exit']) {
    it(`is sent, after a ${ending}`, async () => {
      expect(await lastWords({ ENDING: ending })).to.include('<saved>');
      expect((await server.exited).code).to.equal(1);
    });
  }

  it('survives even SIGKILL under `batchAnswers: false`', async () => {
    expect(await lastWords({ ENDING: 'kill', BATCH: 'false' })).to.include('<saved>');
  });
});
