import { expect } from 'chai';
import { sql } from 'drizzle-orm';
import { JwtService } from 'mortise/jwt';
import { Logger } from 'mortise/logger';
import { createTestApp, type TestApp } from 'mortise/testing';
import { ValidationModule } from 'mortise/validation';
import { AppModule } from '../../../examples/conduit/app.module.js';
import { Database } from '../../../examples/conduit/database/database.js';
import { DATABASE_SETTINGS } from '../../../examples/conduit/database/database.module.js';
import { users } from '../../../examples/conduit/database/schema.js';
import { RecordingLogger } from '../../support/http.js';

const START_LIMIT_MS = 60_000;

// A database takes seconds to make, so all the specs share one application and empty its tables.
let shared: TestApp | undefined;
after(() => shared?.close());

/** Calls the API in process, as one user or as nobody. */
export class Client {
  constructor(readonly token?: string) {}

  /** Asserts the status of the answer to `request`, such as `GET /tags`, and gives its JSON. */
  async gets(status: number, request: string, body?: unknown) {
    const [method, path] = request.split(' ');
    const headers = { 'content-type': 'application/json', ...(this.token && { authorization: `Token ${this.token}` }) };
    const response = await shared.fetch(`/api${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    expect(response.status, `${request} answered ${text}`).to.equal(status);
    return text ? JSON.parse(text) : undefined;
  }

  /** Asserts a refusal in RealWorld's format, and gives its messages. */
  async isRefused(status: number, request: string, body?: unknown): Promise<string> {
    const answer = await this.gets(status, request, body);
    expect(answer).to.have.all.keys('errors');
    expect(answer.errors.body).to.be.an('array').that.is.not.empty;
    return answer.errors.body.join('\n');
  }

  async publish(title: string, more = {}) {
    const article = { title, description: 'In short', body: 'At length', ...more };
    return (await this.gets(201, 'POST /articles', { article })).article;
  }

  async titles(path: string): Promise<string[]> {
    return (await this.gets(200, `GET ${path}`)).articles.map(({ title }) => title);
  }
}

export const nobody = new Client();

/** A `before` hook. On a busy machine, making the database can outlast the usual time limits. */
export async function startConduit(this: Mocha.Context) {
  this.timeout(START_LIMIT_MS);
  shared ??= await createTestApp(AppModule, {
    providers: [
      { token: DATABASE_SETTINGS, useValue: { dataDir: 'memory://' } },
      { token: Logger, useClass: RecordingLogger },
    ],
    modules: [[ValidationModule, ValidationModule.withParams({ status: 422, validateResponses: true })]],
    hookTimeoutMs: START_LIMIT_MS,
  });
}

/** Leaves two users and nothing else. They have no password, as hashing one is slow by design. */
export async function freshConduit() {
  const app = shared;
  const { db } = app.get(Database);
  await db.execute(sql`DELETE FROM users`);
  const accounts = ['ada', 'bob'].map((username) => ({ username, email: `${username}@example.com`, passwordHash: '' }));
  const rows = await db.insert(users).values(accounts).returning();
  const tokens = await Promise.all(rows.map(({ id }) => app.get(JwtService).sign({ sub: String(id) })));
  return { app, db, ada: new Client(tokens[0]), bob: new Client(tokens[1]) };
}
