import { type CanActivate, guard } from 'mortise/guards';
import { Session } from './session.js';

@guard()
export class SignedIn implements CanActivate {
  constructor(private readonly session: Session) {}

  canActivate(): boolean {
    return this.session.user !== undefined;
  }
}
