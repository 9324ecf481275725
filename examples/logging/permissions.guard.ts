import { type CanActivate, createHelperForGuardWithParams, guard, RequestContext, Status } from 'mortise/rest';

type Permission = 'logs:read' | 'logs:configure';

// For the demonstration only. A real application verifies a signed token, or asks its session store.
const PERMISSIONS_BY_TOKEN = new Map<string, Permission[]>([
  ['viewer-token', ['logs:read']],
  ['operator-token', ['logs:read', 'logs:configure']],
]);

@guard({ isSingleton: true })
class PermissionsGuard implements CanActivate {
  canActivate(ctx: RequestContext, required: Permission[] = []): boolean | number {
    const token = /^Bearer +(\S+)$/i.exec(ctx.headers.authorization ?? '')?.[1];
    const granted = token === undefined ? undefined : PERMISSIONS_BY_TOKEN.get(token);
    if (!granted) return false;
    return required.every((permission) => granted.includes(permission)) || Status.FORBIDDEN;
  }
}

export const requirePermissions = createHelperForGuardWithParams<Permission>(PermissionsGuard);
