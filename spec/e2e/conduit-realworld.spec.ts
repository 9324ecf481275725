import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import supertest from 'supertest';
import { parse } from 'yaml';
import { run } from '../support/child-process.js';
import { type Conduit, startConduit } from '../support/conduit.js';
import { Nginx } from '../support/nginx.js';
import { Postgres, query } from '../support/postgres.js';
import { describeWithSuite } from '../support/public-suites.js';

const CLIENTS = 6;
const MAX_ROUNDS = 2000;

describeWithSuite('realworld', "Conduit against RealWorld's suite", (suite) => {
  const collection = join(suite, 'Conduit.postman_collection.json');
  const running: Conduit[] = [];
  let folder: string;
  let postgres: Postgres;
  let nginx: Nginx | undefined;

  before(async () => {
    // newman brings some 150 packages that nothing else here needs.
    folder = await mkdtemp(join(tmpdir(), 'mortise-newman-'));
    await writeFile(join(folder, 'package.json'), '{}');
    const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'];
    await run('npm', ['install', ...flags, 'newman@6.2.2'], { cwd: folder });
    postgres = await Postgres.create();
  });

  afterEach(async () => {
    await nginx?.close();
    await Promise.all(running.splice(0).map((conduit) => conduit.stop()));
  });

  after(async () => {
    await postgres?.close();
    await rm(folder, { recursive: true, force: true });
  });

  async function start(env = {}) {
    const conduit = await startConduit({ VALIDATE_RESPONSES: '1', ...env });
    running.push(conduit);
    return conduit;
  }

  async function startCluster() {
    const env = { DATABASE_URL: await postgres.createDatabase(), TRUST_PROXY: '1', SHUTDOWN_DELAY_MS: '3000' };
    const replicas = await Promise.all([start(env), start(env)]);
    const origins = replicas.map(({ origin }) => origin);
    nginx = await Nginx.start(origins);
    return { env, replicas, origins, proxy: nginx };
  }

  /** Runs the whole collection, and gives the answers that it got. */
  async function passCollection(origin) {
    const report = join(folder, 'report.json');
    const variables = [`APIURL=${origin}/api`, 'USERNAME=reader', 'EMAIL=reader@example.com', 'PASSWORD=long-enough'];
    await run(process.execPath, [
      join(folder, 'node_modules/newman/bin/newman.js'),
      ...['run', collection, '--reporters', 'cli,json', '--reporter-json-export', report],
      ...variables.flatMap((variable) => ['--global-var', variable]),
    ]);
    const { stats, failures, executions } = JSON.parse(await readFile(report, 'utf8')).run;
    expect(failures).to.eql([]);
    expect(stats.requests).to.include({ total: 32, failed: 0 });
    expect(stats.assertions.total).to.be.above(250);
    // Some of its requests assert nothing, and some only if the status is 200.
    expect(executions.filter(({ response }) => response.code >= 300).map(({ item }) => item.name)).to.eql([]);
    return executions.map(({ response }) => response);
  }

  it('passes the Postman collection on PGlite', async () => {
    await passCollection((await start({ DATA_DIR: join(folder, 'data') })).origin);
  });

  it('passes the Postman collection on PostgreSQL', async () => {
    const url = await postgres.createDatabase();
    await passCollection((await start({ DATABASE_URL: url })).origin);
    expect(await query(url, 'SELECT username FROM users')).to.deep.include({ username: 'reader' });
  });

  it('serves a document with the operations of openapi.yml', async () => {
    const { origin } = await start({ DATABASE_URL: await postgres.createDatabase() });
    const expected = operationsOf(parse(await readFile(join(suite, 'openapi.yml'), 'utf8')));
    expect(expected).to.have.length(19);
    expect(operationsOf(await (await fetch(`${origin}/api/openapi.json`)).json())).to.eql(expected);
  });

  it('passes the Postman collection on two replicas behind nginx', async () => {
    const { proxy, origins } = await startCluster();
    const answers = await passCollection(proxy.origin);
    const upstreams = answers.map(({ header }) => `http://${header.find(({ key }) => key === 'X-Upstream').value}`);
    expect([...new Set(upstreams)]).to.have.members(origins);
  });

  it('fails no request while each replica restarts under reads and writes', async () => {
    const { env, replicas, origins, proxy } = await startCluster();
    const load = await startLoad(proxy.origin);
    try {
      for (const replica of replicas) {
        await load.servedBy(replica.origin);
        const stopped = replica.stop();
        // nginx has no probes of its own, so this does what an orchestrator would.
        await until(async () => (await fetch(`${replica.origin}/api/health/ready`)).status === 503);
        await proxy.balanceOver(origins.filter((origin) => origin !== replica.origin));
        expect((await stopped).code).to.equal(0);
        await start({ ...env, PORT: new URL(replica.origin).port });
        await proxy.balanceOver(origins);
        await load.servedBy(replica.origin);
      }
    } finally {
      await load.stop();
    }
    expect(load.failures).to.eql([]);
    const stored = await query<{ slug: string }>(env.DATABASE_URL, 'SELECT slug FROM articles');
    expect(stored.map(({ slug }) => slug)).to.have.members(load.slugs);
  });
});

/** Each as `METHOD /full/path operationId`, with whether it needs a token. */
function operationsOf({ servers, paths }) {
  const base = new URL(servers?.[0].url ?? '/', 'http://localhost/api/').pathname.replace(/\/$/, '');
  return Object.entries(paths)
    .flatMap(([path, item]) =>
      Object.entries(item).map(([method, { operationId, security = [{}] }]) => {
        const isOpen = security.some((requirement) => Object.keys(requirement).length === 0);
        return `${method.toUpperCase()} ${base}${path} ${operationId} ${isOpen ? 'open' : 'token'}`;
      }),
    )
    .sort();
}

/** Clients that write and read until they are stopped. Each request has a new connection, and is never retried. */
async function startLoad(origin) {
  const api = supertest(`${origin}/api`);
  const user = { username: 'writer', email: 'writer@example.com', password: 'long-enough' };
  const { token } = (await api.post('/users').send({ user }).expect(201)).body.user;
  const [failures, slugs, upstreams]: string[][] = [[], [], []];
  let isStopped = false;

  const call = async (method, path, body?) => {
    const answer = await api[method](path)
      .set({ authorization: `Token ${token}`, connection: 'close' })
      .send(body);
    if (!answer.ok) throw new Error(`${method} ${path}: ${answer.status} ${answer.text}`);
    upstreams.push(`http://${answer.headers['x-upstream']}`);
    return answer.body;
  };
  const round = async (title) => {
    const article = { title, description: 'Under load', body: 'Text', tagList: ['load'] };
    const { slug } = (await call('post', '/articles', { article })).article;
    slugs.push(slug);
    await call('get', `/articles/${slug}`);
    await call('post', `/articles/${slug}/comments`, { comment: { body: 'First' } });
    await call('put', `/articles/${slug}`, { article: { body: 'Edited' } });
    await call('get', '/articles?tag=load&limit=5');
  };
  const clients = Array.from({ length: CLIENTS }, async (_, client) => {
    for (let count = 0; count < MAX_ROUNDS && !isStopped; count++) {
      await round(`Article ${client} ${count}`).catch((error) => failures.push(String(error)));
      await sleep(20);
    }
  });

  return {
    failures,
    slugs,
    /** Waits until a replica has answered 50 more requests. */
    servedBy(replica) {
      const from = upstreams.length;
      return until(() => failures.length > 0 || upstreams.slice(from).filter((one) => one === replica).length >= 50);
    },
    stop() {
      isStopped = true;
      return Promise.all(clients);
    },
  };
}

async function until(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries === 3000) throw new Error(`Gave up waiting for ${condition}`);
    await sleep(20);
  }
}
