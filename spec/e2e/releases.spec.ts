import { existsSync, readdirSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { expect } from 'chai';
import supertest from 'supertest';
import { listReleases } from '../../.ci/releases.js';
import { Child, run } from '../support/child-process.js';
import { CONDUIT_DEFAULTS, spawnConduit } from '../support/conduit.js';
import { packedTarball, temporaryDirectory } from '../support/user-project.js';

const NPM_FLAGS = ['--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'];
/** This test of the worker runs Mortise from its sources. Starting and stopping each example takes its place. */
const NEEDS_SOURCES = 'ends cleanly on SIGINT and on SIGTERM';

for (const release of listReleases()) {
  describe(String(release), () => {
    const children: Child[] = [];
    /** The whole release, with the packages that its lock file names. */
    let checkout: string;

    function track(child: Child) {
      children.push(child);
      return child;
    }

    before('check it out and install its packages', async () => {
      checkout = temporaryDirectory('release');
      release.extract(checkout);
      await run('npm', ['ci', ...NPM_FLAGS], { cwd: checkout });
    });

    afterEach(() => Promise.all(children.splice(0).map((child) => child.stop('SIGKILL'))));

    describe("its examples, on today's packed package", () => {
      let cwd: string;
      const tool = (file, ...args) =>
        run(process.execPath, [path.join(checkout, 'node_modules', file), ...args], { cwd });

      // The project is inside the checkout, so that every package but Mortise is found at the release's version.
      before('install the package, and compile them unchanged with their types checked', async () => {
        cwd = path.join(checkout, 'user');
        await mkdir(cwd);
        release.extract(cwd, 'examples', 'spec/examples', 'spec/support');
        const { compilerOptions, exclude } = JSON.parse(await readFile(path.join(checkout, 'tsconfig.json'), 'utf8'));
        // Without these two, 'mortise' is what is installed.
        const options = { ...compilerOptions, paths: undefined, customConditions: undefined, noEmit: false };
        const files = {
          'package.json': { private: true, type: 'module' },
          'tsconfig.json': { compilerOptions: options, include: ['examples'], exclude },
          'tsconfig.spec.json': { compilerOptions: { ...options, noCheck: true, noResolve: true }, include: ['spec'] },
        };
        for (const [name, json] of Object.entries(files)) await writeFile(path.join(cwd, name), JSON.stringify(json));
        await run('npm', ['install', ...NPM_FLAGS, await packedTarball()], { cwd });

        await Promise.all(
          ['tsconfig.json', 'tsconfig.spec.json'].map((config) => tool('typescript/bin/tsc', '-p', config)),
        );
      });

      it("answer the requests of the release's own specs", async () => {
        const settings = ['--no-config', '--require=./spec/support/hooks.js', '--timeout=60000'];
        const selection = ['--invert', '--fgrep', NEEDS_SOURCES, 'spec/examples/**/*.spec.js'];

        const output = await tool('mocha/bin/mocha.js', ...settings, ...selection);

        expect(Number(/(\d+) passing/.exec(output)?.[1]), output).to.be.above(80);
      });

      it('start on plain Node.js, answer if they listen, and end cleanly', async () => {
        const mains = readdirSync(path.join(cwd, 'examples'))
          .map((name) => `examples/${name}/main.js`)
          .filter((file) => existsSync(path.join(cwd, file)));
        expect(mains).to.include.members(['examples/conduit/main.js', 'examples/worker/main.js']);

        for (const main of mains) {
          const child = track(new Child(process.execPath, [main], { cwd, env: CONDUIT_DEFAULTS }));
          const [ready] = await child.waitFor(/http:\/\/127\.0\.0\.1:\d+(?=\D)|The worker is running/);
          if (ready.startsWith('http')) expect((await supertest(ready).get('/')).status, main).to.be.below(500);
          const { code, stderr } = await child.stop();
          expect(code, `${main}: ${stderr}`).to.equal(0);
        }
      });
    });

    // SIGKILL leaves the last writes in PostgreSQL's log, for today's version to replay.
    for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
      it(`leaves a Conduit data folder, after ${signal}, that today's Conduit opens whole`, async () => {
        const env = { DATA_DIR: temporaryDirectory('data') };
        const released = track(spawnConduit(env, checkout));
        const before = apiAt(await released.address());
        const tokens = await fill(before);
        const stored = await readEverything(before, tokens);
        await released.stop(signal);

        const api = apiAt(await track(spawnConduit(env)).address());

        const found = await readEverything(api, tokens);
        expect(found).to.containSubset(stored);
        expectFilled(found);
        await expectAccountsToHold(api);
        await expectWritesToFollowOn(api, tokens.bob, stored);
      });
    }
  });
}

const ADA = { username: 'Ada', email: 'ada@example.com', password: 'pässword with spaces' };
const BOB = { username: 'bob', email: 'bob@example.com', password: 'another long one' };
const BIO = 'Joiner 🪚\n"quoted", and \\ escaped';
/** Long enough for PostgreSQL to keep it outside its row. */
const LONG_BODY = Array.from({ length: 20_000 }, (_, index) => (index * 7919).toString(36)).join(' ');

/** Gives a function that asserts the status of a request such as `GET /tags`, and gives its JSON. */
function apiAt(origin: string) {
  return async (status: number, request: string, token?: string, body?: object) => {
    const [method, url] = request.split(' ');
    const headers = token ? { authorization: `Token ${token}` } : {};
    const answer = await supertest(`${origin}/api`)[method.toLowerCase()](url).set(headers).send(body);
    expect(answer.status, `${request} answered ${answer.text}`).to.equal(status);
    return answer.body;
  };
}

async function publish(api, token: string, title: string, more = {}): Promise<string> {
  const article = { title, description: 'In short', body: 'At length', ...more };
  return (await api(201, 'POST /articles', token, { article })).article.slug;
}

/** Puts rows in every table, changes and deletes some, and gives each user's token. */
async function fill(api) {
  const ada = (await api(201, 'POST /users', undefined, { user: ADA })).user.token;
  const bob = (await api(201, 'POST /users', undefined, { user: BOB })).user.token;
  await api(200, 'PUT /user', ada, { user: { bio: BIO, image: 'https://example.com/ada.png' } });
  await api(200, 'POST /profiles/Ada/follow', bob);

  const joints = await publish(api, ada, 'Joints', { tagList: ['wood', '木工'] });
  await api(200, `PUT /articles/${joints}`, ada, { article: { body: LONG_BODY } });
  await api(200, `POST /articles/${joints}/favorite`, bob);
  await api(200, `POST /articles/${joints}/comments`, bob, { comment: { body: 'Très bien' } });
  await api(200, `POST /articles/${joints}/comments`, ada, { comment: { body: 'Thanks' } });
  await publish(api, bob, 'Glue', { tagList: ['wood'] });
  await api(204, `DELETE /articles/${await publish(api, bob, 'Draft', { tagList: ['gone'] })}`, bob);
  return { ada, bob };
}

/** All that the API shows, read with the tokens that the release signed. */
async function readEverything(api, { ada, bob }) {
  const withoutToken = ({ user: { token: _token, ...user } }) => user;
  const slugsAt = async (url) => (await api(200, `GET ${url}`, bob)).articles.map(({ slug }) => slug).join();
  const articles = [];
  for (const { slug } of (await api(200, 'GET /articles')).articles) {
    const { article } = await api(200, `GET /articles/${slug}`, bob);
    articles.push({ ...article, ...(await api(200, `GET /articles/${slug}/comments`, bob)) });
  }
  return {
    ada: withoutToken(await api(200, 'GET /user', ada)),
    bob: withoutToken(await api(200, 'GET /user', bob)),
    bobFollowsAda: (await api(200, 'GET /profiles/Ada', bob)).profile.following,
    adaFollowsBob: (await api(200, 'GET /profiles/bob', ada)).profile.following,
    tags: (await api(200, 'GET /tags')).tags,
    feed: await slugsAt('/articles/feed'),
    favorites: await slugsAt('/articles?favorited=bob'),
    tagged: await slugsAt('/articles?tag=wood'),
    articles,
  };
}

/** Two empty databases would agree too, so what was written is checked as well. */
function expectFilled(found) {
  const [glue, joints] = found.articles;
  expect(found.articles.map(({ title }) => title)).to.eql(['Glue', 'Joints']);
  expect(found.ada).to.include({ username: 'Ada', bio: BIO });
  expect(found).to.include({ bobFollowsAda: true, adaFollowsBob: false, feed: joints.slug, favorites: joints.slug });
  expect(found.tagged).to.equal(`${glue.slug},${joints.slug}`);
  expect(found.tags).to.have.members(['wood', '木工']);
  expect(joints).to.include({ body: LONG_BODY, favorited: true, favoritesCount: 1 });
  expect(joints.comments.map(({ body }) => body)).to.have.members(['Très bien', 'Thanks']);
}

async function expectAccountsToHold(api) {
  const { email, password } = ADA;
  const { user } = await api(200, 'POST /users/login', undefined, { user: { email, password } });
  expect((await api(200, 'GET /user', user.token)).user.username).to.equal('Ada');
  await api(401, 'POST /users/login', undefined, { user: { email, password: BOB.password } });
  await api(422, 'POST /users', undefined, { user: { ...ADA, username: 'ADA', email: 'other@example.com' } });
}

/** New rows get new ids, and stand beside the old ones. */
async function expectWritesToFollowOn(api, token: string, stored) {
  await api(201, 'POST /users', undefined, { user: { ...BOB, username: 'cy', email: 'cy@example.com' } });
  const [glue, joints] = stored.articles;
  const slug = await publish(api, token, 'Joints');
  expect((await api(200, 'GET /articles')).articles.map((one) => one.slug)).to.eql([slug, glue.slug, joints.slug]);
  const { comment } = await api(200, `POST /articles/${joints.slug}/comments`, token, { comment: { body: 'Still' } });
  expect(comment.id).to.be.above(Math.max(...joints.comments.map(({ id }) => id)));
}
