import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { Application } from 'mortise';
import { HttpServer } from 'mortise/http';
import { RoutingModule } from 'mortise/routing';
import { running } from '../../support/hooks.js';
import { restRoot } from '../../support/http.js';
import { dial, gate, head, routes, until } from './support.js';

/**
 * A connection to a server whose last turn was busy, so that it holds its next answer back to write it with others. It
 * does not use `serve`, whose transport a set-up file may replace.
 */
async function dialBusyServer(handlers, options?) {
  const extensions = [routes({ '/echo/:id': ({ pathParams }) => `<${pathParams.id}>`, ...handlers })];
  const app = await Application.create(restRoot({ extensions }, [RoutingModule]), options);
  running.add(app);
  const { port } = new URL(await app.get(HttpServer).listen({ port: 0 }));
  const client = dial(Number(port), head('GET /echo/busy').repeat(9) + head('GET /echo/ready'));
  await client.receive('<ready>');
  await nextTurn();
  return { app, client };
}

describe('an answer that node:http holds back in a batch', () => {
  it('is written before the connection is closed for what follows the request and is not HTTP', async () => {
    const { client } = await dialBusyServer({});
    client.socket.write(`${head('GET /echo/kept')}hello\r\n\r\n`);
    expect(await client.closed).to.include('<kept>');
  });

  it("is written before Node answers the end of the client's side by ending its own", async () => {
    const [arrived, ready] = [gate(), gate()];
    const { client } = await dialBusyServer({ '/wait': () => (arrived.open(), ready.opened.then(() => '<kept>')) });
    client.socket.write(head('GET /wait'));
    await arrived.opened;
    // The answer is given after this turn's input, so the client's end is read before the batch is due.
    await nextTurn();
    client.socket.end();
    ready.open();
    expect(await client.closed).to.include('<kept>');
  });

  it('is written before closing ends the connection at its deadline', async () => {
    let isWaiting = false;
    const answerOnStop = ({ stopSignal, res }) => {
      isWaiting = true;
      return new Promise((resolve) => (stopSignal.onabort = () => resolve(res.send('<goodbye>'))));
    };
    const { app, client } = await dialBusyServer({ '/poll': answerOnStop }, { drainTimeoutMs: 0 });
    client.socket.write(head('GET /poll'));
    await until(() => isWaiting);
    await app.close();
    expect(await client.closed).to.include('<goodbye>');
  });
});
