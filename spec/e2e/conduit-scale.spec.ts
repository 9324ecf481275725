import { expect } from 'chai';
import { JwtService } from 'mortise/jwt';
import { Logger } from 'mortise/logger';
import { createTestApp, type TestApp } from 'mortise/testing';
import pg from 'pg';
import sinon from 'sinon';
import { AppModule } from '../../examples/conduit/app.module.js';
import { DATABASE_SETTINGS } from '../../examples/conduit/database/database.module.js';
import { RecordingLogger } from '../support/http.js';
import { Postgres } from '../support/postgres.js';

const SIZES = [10_000, 100_000];
const ROUNDS = 101;

/** The list, and the id of who asks. The old ones catch a plan that walks back through all articles to fill a page. */
const PAGES: Record<string, [path: string, viewer: number]> = {
  plain: ['/articles', 1],
  'by tag': ['/articles?tag=topic7', 1],
  'by an old tag': ['/articles?tag=old', 1],
  'by author': ['/articles?author=user7', 1],
  'by an old author': ['/articles?author=user201', 1],
  favorited: ['/articles?favorited=user7', 1],
  'old favorites': ['/articles?favorited=user201', 1],
  feed: ['/articles/feed', 1],
  'feed of old authors': ['/articles/feed', 2],
};

/** 200 users write in turn, after 10 others who wrote the oldest twentieth. So every list grows with the table. */
const seed = (size: number) => `
  SET session_replication_role = replica;
  INSERT INTO users (id, username, email, password_hash)
    SELECT n, 'user' || n, n || '@example.com', '' FROM generate_series(1, 210) n;
  INSERT INTO articles (id, slug, title, description, body, author_id)
    SELECT n, 'article-' || n, 'Article ' || n, 'In short', repeat('At length. ', 40),
      CASE WHEN n <= ${size / 20} THEN 201 + n % 10 ELSE 1 + n % 200 END
    FROM generate_series(1, ${size}) n;
  INSERT INTO article_tags SELECT id, 'topic' || id % 50 FROM articles
    UNION ALL SELECT id, CASE WHEN author_id > 200 THEN 'old' ELSE 'kind' || id % 7 END FROM articles;
  INSERT INTO favorites SELECT CASE WHEN author_id > 200 THEN 201 ELSE 1 + id % 199 END, id FROM articles;
  INSERT INTO follows SELECT 1, n FROM generate_series(3, 22) n UNION ALL SELECT 2, n FROM generate_series(201, 210) n;`;

/** The rows that a plan's scans read, those that they then dropped included. */
function rowsRead(node): number {
  const own = node['Relation Name']
    ? (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops']
    : 0;
  return (node.Plans ?? []).reduce((sum, child) => sum + rowsRead(child), own);
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

describe('Conduit with 10,000 and 100,000 articles on PostgreSQL', () => {
  let postgres: Postgres;
  const sites: { app: TestApp; client: pg.Client }[] = [];
  const figures = {};

  before(async () => {
    postgres = await Postgres.create();
    for (const size of SIZES) {
      const url = await postgres.createDatabase();
      const app = await createTestApp(AppModule, {
        providers: [
          { token: DATABASE_SETTINGS, useValue: { url } },
          { token: Logger, useClass: RecordingLogger },
        ],
      });
      const client = new pg.Client(url);
      sites.push({ app, client });
      await client.connect();
      await client.query(seed(size));
      await client.query('VACUUM ANALYZE');
    }
  });

  after(async () => {
    for (const { app, client } of sites) await Promise.all([app.close(), client.end()]);
    await postgres?.close();
    console.table(figures);
  });

  /** The statements that the application really sends for a list, less the one for its total. */
  async function statementsFor(app: TestApp, path: string, viewer: number) {
    const authorization = `Token ${await app.get(JwtService).sign({ sub: String(viewer) })}`;
    const query = sinon.spy(pg.Client.prototype, 'query');
    const response = await app.fetch(`/api${path}`, { headers: { authorization } }).finally(() => query.restore());
    expect((await response.json()).articles).to.have.length(20);
    const sent = query.args.map(([config, values]) => ({ text: config.text ?? config, values }));
    const page = sent.filter(({ text }) => /^select /i.test(text) && !/^select count\(/i.test(text));
    expect(page, 'the ids and the details').to.have.length(2);
    return page;
  }

  for (const [name, [path, viewer]] of Object.entries(PAGES)) {
    it(`reads about as many rows for a page at either size: ${name}`, async () => {
      const runs = [];
      for (const { app, client } of sites) {
        const statements = await statementsFor(app, path, viewer);
        const plans = [];
        for (const { text, values } of statements) {
          plans.push((await client.query(`EXPLAIN (ANALYZE, FORMAT JSON) ${text}`, values)).rows[0]['QUERY PLAN'][0]);
        }
        runs.push({ client, statements, rows: plans.reduce((sum, { Plan }) => sum + rowsRead(Plan), 0), times: [] });
      }
      // The sizes take turns, so that other work on the machine slows both alike.
      for (let round = 0; round < ROUNDS; round++) {
        for (const { client, statements, times } of runs) {
          const startedAt = performance.now();
          for (const { text, values } of statements) await client.query(text, values);
          times.push(performance.now() - startedAt);
        }
      }
      const [small, large] = runs.map(({ rows, times }) => ({ rows, ms: median(times) }));
      figures[name] = {
        'rows of 10,000': small.rows,
        'rows of 100,000': large.rows,
        'ms of 10,000': +small.ms.toFixed(2),
        'ms of 100,000': +large.ms.toFixed(2),
        ratio: +(large.ms / small.ms).toFixed(2),
      };
      expect(large.rows).to.be.within(20, small.rows * 1.5);
    });
  }
});
