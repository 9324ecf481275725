import { createHash, timingSafeEqual } from 'node:crypto';
import { oasGuard } from 'mortise/openapi';
import type { CanActivate, RequestContext } from 'mortise/rest';

// Digests have one length, which `timingSafeEqual` needs.
const digest = (credentials: string | Buffer): Buffer => createHash('sha256').update(credentials).digest();
const DEMO_ACCOUNT = digest('demo:secret');

@oasGuard({
  securitySchemeObject: {
    type: 'http',
    scheme: 'basic',
    description: 'Sign in as `demo`, with the password `secret`.',
  },
  responses: { 401: { description: 'The user name or password is missing or wrong.' } },
})
export class BasicAuthGuard implements CanActivate {
  canActivate(ctx: RequestContext): boolean {
    const [, encoded = ''] = /^Basic +(\S+)$/i.exec(ctx.headers.authorization ?? '') ?? [];
    if (timingSafeEqual(digest(Buffer.from(encoded, 'base64')), DEMO_ACCOUNT)) return true;
    ctx.res.setHeader('www-authenticate', 'Basic realm="Library", charset="UTF-8"');
    return false;
  }
}
