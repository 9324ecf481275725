import { type CanActivate, createHelperForGuardWithParams, guard, RequestContext, Status } from 'mortise/rest';
import { type Permission, Session } from './session.js';

@guard()
export class PermissionsGuard implements CanActivate {
  constructor(private readonly session: Session) {}

  canActivate(_ctx: RequestContext, required: Permission[] = []): boolean | number {
    const { user } = this.session;
    if (!user) return false;
    return required.every((permission) => user.permissions.includes(permission)) || Status.FORBIDDEN;
  }
}

export const requirePermissions = createHelperForGuardWithParams<Permission>(PermissionsGuard);
