import { inject, type MaybePromise } from 'mortise';
import { type CanActivate, guard } from 'mortise/guards';
import { HttpError, type RequestContext, Status } from 'mortise/http';
import { admitted } from './claims.js';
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
    // A module's guard and a route's may both ask.
    return admitted.get(ctx) !== undefined || this.#admit(ctx);
  }

  async #admit(ctx: RequestContext): Promise<boolean> {
    const [, word, token] = /^(\S+)[ \t]+(.+)$/.exec(String(ctx.headers.authorization ?? '')) ?? [];
    if (!token || word?.toLowerCase() !== this.#scheme.toLowerCase()) {
      throw new HttpError(Status.UNAUTHORIZED, `Send a token, as 'Authorization: ${this.#scheme} <token>'.`, {
        headers: { 'www-authenticate': this.#scheme },
      });
    }
    admitted.set(ctx, await this.#jwt.verify(token));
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
    // Or a cache could give the anonymous answer to someone who is signed in.
    ctx.res.vary('Authorization');
    if (ctx.headers.authorization) return super.canActivate(ctx);
    admitted.set(ctx, undefined);
    return true;
  }
}
