import { inject, type MaybePromise } from 'mortise';
import { type CanActivate, guard } from 'mortise/guards';
import { HttpError, type RequestContext, Status } from 'mortise/http';
import { claimsByRequest } from './claims.js';
import { JwtService } from './jwt.service.js';
import { JWT_OPTIONS, type JwtOptions, schemeOf } from './options.js';

/**
 * Lets a request through if its `Authorization` header holds a valid token, whose claims become `JWT_CLAIMS`.
 *
 * @example \@route('POST', 'articles', [JwtGuard])
 */
@guard({ isSingleton: true })
export class JwtGuard implements CanActivate {
  readonly #scheme: string;
  readonly #jwt: JwtService;

  constructor(@inject(JWT_OPTIONS) options: JwtOptions, jwt: JwtService) {
    this.#scheme = schemeOf(options);
    this.#jwt = jwt;
  }

  canActivate(ctx: RequestContext): MaybePromise<boolean> {
    // The guard may be on both the module and the route. The token is verified once.
    return claimsByRequest.get(ctx) !== undefined || this.#authenticate(ctx);
  }

  async #authenticate(ctx: RequestContext): Promise<boolean> {
    const [, word, token] = /^(\S+)[ \t]+(.+)$/.exec(String(ctx.headers.authorization ?? '')) ?? [];
    if (!token || word?.toLowerCase() !== this.#scheme.toLowerCase()) {
      throw new HttpError(Status.UNAUTHORIZED, `Send a token, as 'Authorization: ${this.#scheme} <token>'.`, {
        headers: { 'www-authenticate': this.#scheme },
      });
    }
    claimsByRequest.set(ctx, await this.#jwt.verify(token));
    return true;
  }
}

/**
 * Also lets a request with no `Authorization` through, with `undefined` as its claims. A bad token is still refused.
 *
 * @example \@route('GET', 'articles', [OptionalJwtGuard])
 */
@guard({ isSingleton: true })
export class OptionalJwtGuard extends JwtGuard {
  override canActivate(ctx: RequestContext): MaybePromise<boolean> {
    // Without this, a cache could give the anonymous answer to someone who is signed in.
    ctx.res.vary('Authorization');
    if (ctx.headers.authorization) return super.canActivate(ctx);
    claimsByRequest.set(ctx, undefined);
    return true;
  }
}
