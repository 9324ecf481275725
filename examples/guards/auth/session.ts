import { injectable } from 'mortise';
import { RequestContext } from 'mortise/rest';

export type Permission = 'write' | 'publish' | 'admin';

interface User {
  readonly permissions: readonly Permission[];
}

// For the demonstration only. A real application verifies a signed token, or asks its session store.
const USERS_BY_TOKEN = new Map<string, User>([
  ['reader-token', { permissions: [] }],
  ['writer-token', { permissions: ['write'] }],
  ['admin-token', { permissions: ['write', 'publish', 'admin'] }],
]);

/** Who sent the request. It is worked out once, however many guards ask. */
@injectable()
export class Session {
  readonly user: User | undefined;

  constructor(ctx: RequestContext) {
    const token = /^Bearer +(\S+)$/i.exec(ctx.headers.authorization ?? '')?.[1];
    this.user = token === undefined ? undefined : USERS_BY_TOKEN.get(token);
  }
}
