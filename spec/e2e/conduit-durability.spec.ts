import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';

import type { Child } from '../support/child-process.js';
import { spawnConduit } from '../support/conduit.js';
import { Postgres } from '../support/postgres.js';

const WRITERS = 6;
const WRITES_BEFORE_CRASH = 60;
const TAGS = ['first', 'second', 'third'];
/** A request that hangs fails its test. */
const PATIENCE_MS = 15_000;

async function call(origin: string, path: string, { token, body }: { token?: string; body?: unknown } = {}) {
  const response = await fetch(`${origin}/api${path}`, {
    method: body ? 'POST' : 'GET',
    headers: {
      ...(body ? { 'content-type': 'application/json' } : {}),
      ...(token && { authorization: `Token ${token}` }),
    },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  return { status: response.status, body: await response.json() };
}

async function register(origin: string): Promise<string> {
  const user = { username: 'writer', email: 'writer@example.com', password: 'a long password' };
  const { status, body } = await call(origin, '/users', { body: { user } });
  expect(status).to.equal(201);
  return body.user.token;
}

function publish(origin: string, token: string, title: string) {
  const article = { title, description: 'Kept', body: `The text of ${title}`, tagList: TAGS };
  return call(origin, '/articles', { token, body: { article } });
}

describe('Conduit through crashes and outages', () => {
  const children: Child[] = [];
  let postgres: Postgres;
  let scratch: string;

  function spawn(env: NodeJS.ProcessEnv) {
    const child = spawnConduit(env);
    children.push(child);
    return child;
  }

  before(async () => {
    scratch = mkdtempSync(join(tmpdir(), 'mortise-conduit-'));
    postgres = await Postgres.create();
  });
  afterEach(async () => {
    await Promise.all(children.splice(0).map((child) => child.stop('SIGKILL')));
    postgres.thaw();
    await postgres.start();
  });
  after(async () => {
    await postgres.close();
    rmSync(scratch, { recursive: true, force: true });
  });

  const emptyDatabase = {
    PGlite: async () => ({ DATA_DIR: mkdtempSync(join(scratch, 'data-')) }),
    PostgreSQL: async () => ({ DATABASE_URL: await postgres.createDatabase() }),
  };

  for (const [name, makeEnv] of Object.entries(emptyDatabase)) {
    it(`keeps every acknowledged write, and no half of another, after kill -9 on ${name}`, async () => {
      const env = await makeEnv();
      const acknowledged = new Map<string, string>();
      let child = spawn(env);
      let origin = await child.address();
      const token = await register(origin);
      let sent = 0;

      // The second crash hits a database that has itself been recovered.
      for (const crash of [1, 2]) {
        let killed: Promise<unknown> | undefined;
        const write = async () => {
          while (!killed) {
            const title = `Article ${++sent}`;
            const response = await publish(origin, token, title).catch((error) => {
              if (!killed) throw error;
            });
            if (!response) return;
            expect(response.status).to.equal(201);
            acknowledged.set(response.body.article.slug, title);
            if (acknowledged.size === crash * WRITES_BEFORE_CRASH) killed = child.stop('SIGKILL');
          }
        };
        await Promise.all(Array.from({ length: WRITERS }, write));
        expect(await killed).to.have.property('signal', 'SIGKILL');
        child = spawn(env);
        origin = await child.address();
      }

      for (const [slug, title] of acknowledged) {
        const { body } = await call(origin, `/articles/${slug}`);
        expect(body.article, slug).to.deep.include({ title, body: `The text of ${title}`, tagList: TAGS });
      }
      const count = async (filter: string) => (await call(origin, `/articles${filter}`)).body.articlesCount;
      expect(await count('')).to.be.within(acknowledged.size, sent);
      for (const tag of TAGS) expect(await count(`?tag=${tag}`)).to.equal(await count(''));
    });
  }

  it('refuses a second process on one folder, until the first has ended', async () => {
    const env = await emptyDatabase.PGlite();
    const first = spawn(env);
    const origin = await first.address();

    const { code, stderr } = await spawn(env).exited;
    expect(code).to.equal(1);
    expect(stderr).to.include('DATA_DIR_IN_USE').and.include(env.DATA_DIR);

    const token = await register(origin);
    expect(await first.stop()).to.have.property('code', 0);
    expect(await call(await spawn(env).address(), '/user', { token })).to.have.property('status', 200);
  });

  it("starts two replicas together on an empty database, and each takes the other's tokens", async () => {
    const env = await emptyDatabase.PostgreSQL();
    const [one, other] = await Promise.all([spawn(env).address(), spawn(env).address()]);
    const { body } = await call(other, '/user', { token: await register(one) });
    expect(body.user).to.have.property('username', 'writer');
  });

  const outages = {
    stops: () => postgres.stop(),
    'stops behind a Unix socket': () => postgres.stop(),
    crashes: () => postgres.stop('immediate'),
    freezes: () => postgres.freeze(),
  };

  for (const [name, begin] of Object.entries(outages)) {
    it(`is alive but not ready when PostgreSQL ${name}, and serves again when it returns`, async () => {
      const url = await postgres.createDatabase();
      const origin = await spawn({
        DATABASE_URL: name.includes('Unix') ? postgres.overUnixSocket(url) : url,
      }).address();
      const token = await register(origin);
      const statuses = async () => {
        const [live, ready, read, write] = await Promise.all([
          call(origin, '/health/live'),
          call(origin, '/health/ready'),
          call(origin, '/articles'),
          publish(origin, token, 'Outage'),
        ]);
        return { live: live.status, ready: ready.status, read: read.status, write: write.status };
      };
      const healthy = { live: 200, ready: 200, read: 200, write: 201 };
      expect(await statuses()).to.eql(healthy);

      await begin();
      expect(await statuses()).to.eql({ live: 200, ready: 503, read: 503, write: 503 });

      postgres.thaw();
      await postgres.start();
      expect(await statuses()).to.eql(healthy);
    });
  }
});
