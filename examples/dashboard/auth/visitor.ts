import { promisify } from 'node:util';
import type { Session, SessionData } from 'express-session';
import { inject, injectable, InjectionToken } from 'mortise';
import { type NodeObjects, RequestContext } from 'mortise/rest';

type VisitorSession = Session & Partial<SessionData>;

export const SESSION = new InjectionToken<VisitorSession>('SESSION');

@injectable()
export class Visitor {
  constructor(
    @inject(SESSION) private readonly session: VisitorSession,
    private readonly ctx: RequestContext,
  ) {}

  get isSignedIn(): boolean {
    return this.session.isSignedIn === true;
  }

  /** Asks the store, since a stream can outlast the session that opened it. */
  isStillSignedIn(): Promise<boolean> {
    return new Promise((resolve) => this.session.reload((error) => resolve(!error)));
  }

  async signIn(): Promise<void> {
    // A new id, so that one which was known before signing in is worth nothing. It replaces `req.session`.
    await promisify(this.session.regenerate.bind(this.session))();
    const { req } = this.ctx.raw as NodeObjects;
    (Reflect.get(req, 'session') as VisitorSession).isSignedIn = true;
  }

  async signOut(): Promise<void> {
    await promisify(this.session.destroy.bind(this.session))();
  }
}
