import { type CanActivate, guard, type RequestContext } from 'mortise/rest';
import { AdminPassword } from './admin-password.js';

@guard()
export class PasswordGuard implements CanActivate {
  constructor(private readonly password: AdminPassword) {}

  canActivate(ctx: RequestContext): boolean {
    const [, encoded = ''] = /^Basic +(\S+)$/i.exec(ctx.headers.authorization ?? '') ?? [];
    if (this.password.accepts(Buffer.from(encoded, 'base64'))) return true;
    ctx.res.setHeader('www-authenticate', 'Basic realm="Admin", charset="UTF-8"');
    return false;
  }
}
