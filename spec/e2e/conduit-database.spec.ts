import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { expect } from 'chai';
import { sql } from 'drizzle-orm';
import sinon from 'sinon';

import type { DatabaseSettings } from '../../examples/conduit/database/database-settings.js';
import { Database } from '../../examples/conduit/database/database.js';
import { isUnavailable, violatedConstraint } from '../../examples/conduit/database/errors.js';
import { migrate } from '../../examples/conduit/database/migrate.js';
import { MIGRATIONS } from '../../examples/conduit/database/migrations/index.js';
import * as schema from '../../examples/conduit/database/schema.js';
import { openServer } from '../../examples/conduit/database/server.connection.js';
import { signingKey } from '../../examples/conduit/database/signing-key.js';
import { loadedBy } from '../support/loaded-modules.js';
import { freePort, Postgres, query } from '../support/postgres.js';

const FIRST_RELEASE = readFileSync(new URL('fixtures/conduit-migration-1.sql', import.meta.url), 'utf8');

const failureOf = (work: PromiseLike<unknown>) =>
  work.then(
    () => expect.fail('It should have failed.'),
    (error) => error,
  );

describe("Conduit's database", () => {
  const opened: Database[] = [];
  let postgres: Postgres;
  let scratch: string;

  async function open(settings: DatabaseSettings) {
    const database = new Database(settings);
    opened.push(database);
    await database.onInit();
    return database;
  }

  async function databaseWith(setting: string) {
    const url = await postgres.createDatabase();
    await query(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET ${setting}`);
    return url;
  }

  before(async () => {
    scratch = mkdtempSync(join(tmpdir(), 'mortise-conduit-'));
    postgres = await Postgres.create();
  });
  beforeEach(() => sinon.stub(process, 'env').value({ ...process.env, JWT_SECRET: '' }));
  afterEach(async () => {
    sinon.restore();
    postgres.thaw();
    await postgres.start();
    for (const database of opened.splice(0)) await database.onDispose();
  });
  after(async () => {
    await postgres.close();
    rmSync(scratch, { recursive: true, force: true });
  });

  const firstReleaseOn = {
    async PGlite() {
      const dataDir = mkdtempSync(join(scratch, 'data-'));
      const client = await PGlite.create(join(dataDir, 'pgdata'));
      await client.exec(FIRST_RELEASE);
      await client.close();
      return { dataDir };
    },
    async PostgreSQL() {
      const url = await postgres.createDatabase();
      await query(url, FIRST_RELEASE);
      return { url };
    },
  };

  for (const [name, firstRelease] of Object.entries(firstReleaseOn)) {
    describe(`on ${name}`, () => {
      let settings: DatabaseSettings;
      before(async () => (settings = await firstRelease()));

      it('opens whole what migration 1 made', async () => {
        const database = await open(settings);
        const { db } = database;
        const times = {
          createdAt: new Date('2026-01-02T03:04:05.678Z'),
          updatedAt: new Date('2026-02-03T04:05:06.789Z'),
        };
        expect(await db.select().from(schema.users).orderBy(schema.users.id)).to.containSubset([
          { id: 1, username: 'Écrivain', email: 'writer@example.com', passwordHash: 'first hash', bio: 'Writes.' },
          { id: 1, image: 'https://example.com/a.png' },
          { id: 2, username: 'reader', email: 'reader@example.com', passwordHash: 'second hash', bio: null },
        ]);
        expect(await db.select().from(schema.articles)).to.containSubset([
          { id: 1, slug: 'joints', title: '継手', description: 'On joints', body: 'Cut once.', authorId: 1, ...times },
        ]);
        expect(await db.select().from(schema.comments)).to.containSubset([
          { id: 1, articleId: 1, authorId: 2, body: 'Measure twice.', ...times },
        ]);
        expect(await db.select().from(schema.follows)).to.containSubset([{ followerId: 2, followeeId: 1 }]);
        expect(await db.select().from(schema.articleTags)).to.containSubset([{ articleId: 1, tag: 'wood' }]);
        expect(await db.select().from(schema.favorites)).to.containSubset([{ userId: 2, articleId: 1 }]);
        expect(await signingKey(database)).to.equal('a key that was stored by the first release of all');
      });

      it('refuses a name or an email that differs only in case, and names the constraint', async () => {
        const { db } = await open(settings);
        const add = (username: string, email: string) =>
          failureOf(db.insert(schema.users).values({ username, email, passwordHash: '' }));
        expect(violatedConstraint(await add('éCRIVAIN', 'new@example.com'))).to.equal('users_username_key');
        const error = await add('new', 'Writer@Example.com');
        expect(violatedConstraint(error)).to.equal('users_email_key');
        expect(isUnavailable(error)).to.be.false;
      });

      it('keeps nothing of migrations that fail', async () => {
        const { db } = await open(settings);
        await failureOf(migrate(db, [...MIGRATIONS, ['DELETE FROM comments'], ['SELECT nonsense']]));
        expect(await db.$count(schema.comments)).to.equal(1);
        expect(await db.$count(sql`migrations`)).to.equal(MIGRATIONS.length);
      });

      it('refuses what a newer release has migrated, each time', async () => {
        const newer = await open(settings);
        await migrate(newer.db, [...MIGRATIONS, ['ALTER TABLE users ADD COLUMN website text']]);
        await newer.onDispose();
        expect(await failureOf(open(settings))).to.have.property('code', 'DATABASE_TOO_NEW');
        expect(await failureOf(open(settings))).to.have.property('code', 'DATABASE_TOO_NEW');
      });
    });
  }

  it('loads neither driver until it opens', async () => {
    const { packages } = await loadedBy(new URL('../../examples/conduit/database/database.ts', import.meta.url).href);
    expect(packages).to.include('drizzle-orm').and.not.include('pg').and.not.include('@electric-sql/pglite');
  });

  it('starts in a folder where a crash cut the first start short', async () => {
    const dataDir = join(scratch, 'half made');
    mkdirSync(join(dataDir, 'pgdata.draft'), { recursive: true });
    writeFileSync(join(dataDir, 'pgdata.draft/PG_VERSION'), '17');
    // A live process's id, as after a crash whose id was given to another.
    writeFileSync(join(dataDir, 'lock'), String(process.pid));
    expect(await (await open({ dataDir })).db.$count(schema.users)).to.equal(0);
  });

  it('migrates once and makes one signing key when many open it together', async () => {
    const url = await postgres.createDatabase();
    const replicas = await Promise.all(Array.from({ length: 8 }, () => open({ url })));
    const keys = await Promise.all(replicas.map(signingKey));
    expect(new Set(keys).size).to.equal(1);
    expect(keys[0]).to.have.lengthOf.at.least(64);
    expect(await query(url, 'SELECT version FROM migrations')).to.have.lengthOf(MIGRATIONS.length);
  });

  it('prefers JWT_SECRET, and does not store it', async () => {
    process.env.JWT_SECRET = 'from the environment';
    const database = await open({ url: await postgres.createDatabase() });
    expect(await signingKey(database)).to.equal('from the environment');
    expect(await database.db.$count(schema.settings)).to.equal(0);
  });

  it('says why it cannot reach a server, without the password', async () => {
    const away = await failureOf(open({ url: `postgres://user:hidden@127.0.0.1:${await freePort()}/conduit` }));
    expect(away.message)
      .to.match(/^DATABASE_UNREACHABLE.*ECONNREFUSED/)
      .and.not.include('hidden');
    const mistyped = await failureOf(open({ url: 'user:hidden@127.0.0.1/conduit' }));
    expect(mistyped.message)
      .to.match(/^INVALID_DATABASE_URL/)
      .and.not.include('hidden');
  });

  for (const setting of [`datestyle = 'SQL, DMY'`, `datestyle = 'German'`, `timezone = 'Africa/Monrovia'`]) {
    it(`reads times rightly under ${setting}`, async () => {
      const { db } = await open({ url: await databaseWith(setting) });
      // One has no reading as month and day, one has a wrong one, and one had an offset with seconds in Monrovia.
      const times = ['2026-12-23T03:04:05.678Z', '2026-02-03T04:05:06.789Z', '1970-01-02T00:00:00.000Z'];
      await db.insert(schema.users).values({ id: 1, username: 'a', email: 'a@example.com', passwordHash: '' });
      const article = { title: '', description: '', body: '', authorId: 1 };
      const rows = times.map((time) => ({ ...article, slug: time, createdAt: new Date(time) }));
      const stored = await db.insert(schema.articles).values(rows).returning();
      expect(stored.map(({ createdAt }) => createdAt.toJSON())).to.eql(times);
    });
  }

  it("lets edits of one row queue, whatever the server's isolation level", async () => {
    const { db } = await open({ url: await databaseWith(`default_transaction_isolation = 'serializable'`) });
    await db.insert(schema.settings).values({ name: 'marks', value: '' });
    const mark = sql`UPDATE settings SET value = value || 'x' FROM pg_sleep(0.05)`;
    await Promise.all([1, 2, 3].map(() => db.transaction((tx) => tx.execute(mark))));
    expect(await db.select().from(schema.settings)).to.eql([{ name: 'marks', value: 'xxx' }]);
  });

  it("migrates past the server's own time limit", async () => {
    const connection = openServer(await databaseWith('statement_timeout = 200'));
    await connection.withoutTimeLimit((db) => migrate(db, [['SELECT pg_sleep(0.4)']]));
    expect(await connection.db.$count(sql`migrations`)).to.equal(1);
    await connection.close();
  });

  it('counts a read-only server and a held lock as passing, and a missing file as a fault', async () => {
    const url = await databaseWith('lock_timeout = 50');
    const { db } = await open({ url });
    const write = (queries) => queries.insert(schema.settings).values({ name: 'a', value: 'b' });
    expect(await failureOf(db.transaction(write, { accessMode: 'read only' }))).to.satisfy(isUnavailable);
    await db.transaction(async (tx) => {
      await tx.execute(sql`LOCK settings`);
      expect(await failureOf(write(db))).to.satisfy(isUnavailable);
    });
    expect(await failureOf(readFile(join(scratch, 'absent')))).not.to.satisfy(isUnavailable);
  });

  it('rolls back a transaction whose server stops in the middle', async () => {
    const { db } = await open({ url: await postgres.createDatabase() });
    const interrupted = db.transaction(async (tx) => {
      await tx.insert(schema.settings).values({ name: 'half', value: 'done' });
      await postgres.stop();
    });
    expect(await failureOf(interrupted)).to.satisfy(isUnavailable);
    await postgres.start();
    expect(await db.$count(schema.settings)).to.equal(0);
  });

  it('gives up on a frozen server, and loses no place in its pool', async () => {
    const database = await open({ url: await postgres.createDatabase() });
    const burst = () => Array.from({ length: 15 }, () => database.db.transaction((tx) => tx.$count(schema.users)));
    await Promise.all(burst());

    await postgres.freeze();
    for (const error of await Promise.all(burst().map(failureOf))) expect(error).to.satisfy(isUnavailable);
    postgres.thaw();
    expect(await Promise.all(burst())).to.eql(Array(15).fill(0));
  });
});
