import { type CanActivate, guard } from 'mortise/rest';
import { Session } from './session.js';

@guard()
export class SignedInGuard implements CanActivate {
  constructor(private readonly session: Session) {}

  canActivate(): boolean {
    return this.session.user !== undefined;
  }
}
