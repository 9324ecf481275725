import { expect } from 'chai';
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, type IncomingMessage, request } from 'node:http';
import { connect, type Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { CHECKOUT, Child } from '../support/child-process.js';

const CONNECTIONS = 64;
const WARM_UP_CYCLES = 300;
const CYCLES = 1000;
const MIB = 1024 * 1024;
const FROM_SOURCE = ['--conditions=mortise-source', '--import=./spec/support/register-typescript.js'];

/** One keep-alive connection. `sockets` shows whether it ever had to be replaced. */
function connection(origin: string) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  const sockets = new Set<Socket>();
  async function send(method: string, path: string, body?: object, key = 'open') {
    const headers = { 'content-type': 'application/json', 'x-key': key };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request(origin + path, { method, agent, headers }, resolve)
        .on('socket', (socket) => sockets.add(socket))
        .on('error', reject)
        .end(JSON.stringify(body));
    });
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }
  return { send, sockets };
}

describe('1,000 cycles of add and remove under load', () => {
  const outcomes: Record<string, number> = {};
  let server: ChildProcess;
  let clients: ReturnType<typeof connection>[];
  let admin: ReturnType<typeof connection>;
  let visits = 0;
  let warm, cycled, closed;

  async function ask(command: string) {
    server.send(command);
    return (await once(server, 'message'))[0];
  }

  const note = { title: 'hello' };
  const stamp = ({ headers }) => (headers['x-plugin'] ? 'stamped' : 'plain');
  const probes = {
    async visit({ send }) {
      visits++;
      return (await send('POST', '/visits', note)).status;
    },
    async plugin({ send }) {
      const answer = await send('POST', '/plugin/notes', note);
      return `${answer.status} ${stamp(answer)}`;
    },
    keyless: async ({ send }) => (await send('POST', '/plugin/notes', note, 'wrong')).status,
    invalid: async ({ send }) => (await send('POST', '/plugin/notes', { title: 'far too long' })).status,
    async document({ send }) {
      const answer = await send('GET', '/openapi.json');
      return `${answer.status} ${stamp(answer)} ${'/plugin/notes' in JSON.parse(answer.body).paths}`;
    },
  };

  async function cycleUnderLoad(count: number) {
    const entries = Object.entries(probes);
    let cycling = true;
    const load = clients.map(async (client, turn) => {
      while (cycling) {
        const [name, probe] = entries[turn++ % entries.length];
        const outcome = `${name} ${await probe(client)}`;
        outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
      }
    });
    const cycles = admin.send('POST', `/cycles/${count}`);
    const [{ status }] = await Promise.all([cycles.finally(() => (cycling = false)), ...load]);
    expect(status).to.equal(204);
  }

  before(async () => {
    server = fork('spec/e2e/fixtures/cycling-server.ts', { cwd: CHECKOUT, execArgv: [...FROM_SOURCE, '--expose-gc'] });
    const [{ origin }] = await once(server, 'message');
    clients = Array.from({ length: CONNECTIONS }, () => connection(origin));
    admin = connection(origin);
    // V8 adds about 3 MB of optimised code to the heap, most of it in these cycles.
    for (let done = 0; done < WARM_UP_CYCLES; done += 100) await cycleUnderLoad(100);
    warm = await ask('measure');
    // In batches, so that a slow machine stays within the handler's time limit.
    for (let done = 0; done < CYCLES; done += 100) await cycleUnderLoad(100);
    cycled = await ask('measure');
    closed = await ask('close');
    console.log({ outcomes, warm, cycled, closed });
  });
  after(() => server.kill());

  it('answers every request wholly from before or after a change', () => {
    expect(outcomes).to.have.all.keys(
      'visit 200',
      'plugin 200 stamped',
      'plugin 404 plain',
      'keyless 401',
      'keyless 404',
      'invalid 400',
      'invalid 404',
      'document 200 stamped true',
      'document 200 plain false',
    );
    expect(closed.problems).to.eql([]);
  });

  it('keeps the connections, and the state of a singleton', () => {
    expect(clients.map(({ sockets }) => sockets.size)).to.eql(Array(CONNECTIONS).fill(1));
    expect(cycled.count).to.equal(visits);
  });

  it('leaves the heap within 3 MiB of where it was after warm-up', () => {
    expect(cycled.heap - warm.heap).to.be.below(3 * MIB);
  });

  it('disposes everything once, after its last use', () => {
    expect(cycled.initialised - warm.initialised).to.be.above(CYCLES);
    expect(cycled.initialised - cycled.disposed, 'only the counter is open').to.equal(1);
    expect(closed).to.include({ disposed: closed.initialised, disposedTwice: 0, usedClosed: 0 });
  });

  it('leaves no timer or listener', () => {
    expect(cycled).to.include({ listeners: warm.listeners, timers: warm.timers });
    expect(closed.timers).to.equal(0);
  });
});

describe('SIGTERM under load', () => {
  let server: Child;
  afterEach(() => server.stop());

  async function terminateUnderLoad(drainMs: number, prepare?: (port: number) => Promise<unknown>) {
    const env = { DRAIN_MS: String(drainMs) };
    server = new Child(process.execPath, [...FROM_SOURCE, 'spec/e2e/fixtures/closing-server.ts'], { env });
    const origin = await server.address();
    await prepare?.(Number(new URL(origin).port));
    let answered = 0;
    const load = Array.from({ length: CONNECTIONS }, async () => {
      const { send } = connection(origin);
      for (;;) {
        const { status, body, headers } = await send('GET', '/work');
        expect([status, body]).to.eql([200, 'done']);
        answered++;
        if (headers.connection === 'close') return;
      }
    });
    const loaded = Promise.all(load);
    while (answered < 1000) await Promise.race([loaded, sleep(10)]);
    const signalledAt = performance.now();
    // This kills a process that has not ended in 10 s, which shows as a signal.
    const [{ code, signal, stdout, stderr }] = await Promise.all([server.stop(), loaded]);
    console.log({ drainMs, answered, exitedAfterMs: Math.round(performance.now() - signalledAt) });

    expect({ code, signal, stderr }).to.eql({ code: 0, signal: null, stderr: '' });
    expect(stdout.match(/^(opened|closed|ran) .*/gm)).to.eql([
      ...['Pool', 'Repository', 'Service'].map((name) => `opened ${name}`),
      ...['Service', 'Repository', 'Pool'].map((name) => `closed ${name} with 0 working`),
      `ran out of work, having accepted ${answered}`,
    ]);
  }

  it('answers what it accepted, closes providers in reverse, and exits with 0 without awaiting the deadline', () =>
    terminateUnderLoad(60_000));

  it('exits at the deadline if a client never reads its answer', async () => {
    let stalled: Socket | undefined;
    await terminateUnderLoad(1500, (port) => {
      stalled = connect(port, '127.0.0.1')
        .pause()
        .on('error', () => {});
      stalled.write('GET /large HTTP/1.1\r\nhost: localhost\r\n\r\n');
      return server.waitFor(/sending/);
    }).finally(() => stalled?.destroy());
  });
});
