import { eq } from 'drizzle-orm';
import { inject, injectable } from 'mortise';
import { JWT_CLAIMS, type JwtClaims } from 'mortise/jwt';
import { HttpError, RequestContext, Status } from 'mortise/rest';
import { parseId } from '../api/id.js';
import { Database } from '../database/database.js';
import { users } from '../database/schema.js';

/** Who is asking. Inject it behind `JwtGuard` or `OptionalJwtGuard`, which check the token. */
@injectable()
export class Viewer {
  /** The user's id, or `undefined` for an anonymous request. */
  id: number | undefined;

  constructor(
    @inject(JWT_CLAIMS) private readonly claims: JwtClaims | undefined,
    private readonly database: Database,
    private readonly ctx: RequestContext,
  ) {}

  async onInit(): Promise<void> {
    if (!this.claims) return;
    const id = parseId(this.claims.sub);
    // A token can outlive its account.
    const exists = id !== undefined && (await this.database.db.$count(users, eq(users.id, id))) > 0;
    if (!exists) throw unauthorized('The token belongs to no user.');
    this.id = id;
    this.ctx.logFields.userId = String(id);
  }

  /** The id, for a route that needs a signed-in user. */
  get userId(): number {
    if (this.id === undefined) throw unauthorized('Sign in first.');
    return this.id;
  }
}

export function unauthorized(message: string): HttpError {
  return new HttpError(Status.UNAUTHORIZED, message, { headers: { 'www-authenticate': 'Token' } });
}
