import { type CanActivate, guard, HttpError, type RequestContext } from 'mortise/rest';
import { Visitor } from './visitor.js';

@guard()
export class SignedInGuard implements CanActivate {
  constructor(private readonly visitor: Visitor) {}

  /** A person is sent to the form. A script gets a 401, which also stops an `EventSource`. */
  canActivate(ctx: RequestContext): boolean {
    if (this.visitor.isSignedIn) return true;
    if (!ctx.headers.accept?.includes('text/html')) return false;
    throw new HttpError(303, 'Sign in first.', { headers: { location: '/login/' } });
  }
}
