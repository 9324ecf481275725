import { DrizzleQueryError, eq, sql } from 'drizzle-orm';
import { injectable } from 'mortise';
import { JwtService } from 'mortise/jwt';
import { Logger } from 'mortise/logger';
import { HttpError, Status } from 'mortise/rest';
import { unauthorized } from '../auth/viewer.js';
import { Database } from '../database/database.js';
import { violatedConstraint } from '../database/errors.js';
import { users } from '../database/schema.js';
import { hashPassword, verifyPassword } from './password.js';
import type { LoginUser, NewUser, UpdateUser, User } from './users.models.js';

@injectable()
export class UsersService {
  constructor(
    private readonly database: Database,
    private readonly jwt: JwtService,
    private readonly logger: Logger,
  ) {}

  async register({ username, email, password }: NewUser): Promise<User> {
    const values = { username, email, passwordHash: await hashPassword(password) };
    const [row] = await this.database.db.insert(users).values(values).returning().catch(explainFailure);
    this.logger.log('info', 'A user registered', { userId: row!.id });
    return this.present(row!);
  }

  async logIn({ email, password }: LoginUser): Promise<User> {
    const hasEmail = sql`lower(${users.email}) = lower(${email})`;
    const [row] = await this.database.db.select().from(users).where(hasEmail);
    const matches = await verifyPassword(password, row?.passwordHash);
    if (!row || !matches) throw unauthorized('email or password is invalid');
    return this.present(row);
  }

  async get(id: number): Promise<User> {
    const [row] = await this.database.db.select().from(users).where(eq(users.id, id));
    return this.present(row!);
  }

  async update(id: number, { username, email, password, bio, image }: UpdateUser): Promise<User> {
    const changes = { username, email, bio, image, passwordHash: password ? await hashPassword(password) : undefined };
    if (Object.values(changes).every((value) => value === undefined)) {
      throw new HttpError(Status.UNPROCESSABLE_ENTITY, 'user must have a field to change');
    }
    const { db } = this.database;
    const [row] = await db.update(users).set(changes).where(eq(users.id, id)).returning().catch(explainFailure);
    return this.present(row!);
  }

  private async present({ id, email, username, bio, image }: typeof users.$inferSelect): Promise<User> {
    return { email, token: await this.jwt.sign({ sub: String(id) }), username, bio: bio ?? '', image: image ?? '' };
  }
}

/** The unique indexes decide. Looking first would let two racing requests both through. */
function explainFailure(error: unknown): never {
  const field = ['username', 'email'].find((name) => violatedConstraint(error)?.includes(name));
  if (field) throw new HttpError(Status.UNPROCESSABLE_ENTITY, `${field} has already been taken`);
  // Drizzle's wrapper quotes the query's values, and would carry the password's hash into the log.
  throw error instanceof DrizzleQueryError ? error.cause : error;
}
