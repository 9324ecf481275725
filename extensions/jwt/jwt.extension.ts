import { type Class, type Extension, type ExtensionContext, injectable } from 'mortise';
import { AUTH_SCHEME } from 'mortise/guards';
import { unpackGuard } from 'mortise/kit';
import { routesOf } from 'mortise/routing';
import { JwtGuard, OptionalJwtGuard } from './jwt.guard.js';
import { JWT_OPTIONS, schemeOf } from './options.js';

/** Says which routes take a token. A decorator on the guards could not, because the scheme depends on the settings. */
@injectable()
export class JwtExtension implements Extension<void> {
  async init(ctx: ExtensionContext): Promise<void> {
    const prefix = schemeOf((await ctx.module.get(JWT_OPTIONS)) ?? {});
    for (const route of routesOf(ctx)) {
      const guards = route.guards.map(({ item }) => unpackGuard(item).type).filter((type) => isA(type, JwtGuard));
      if (guards.length === 0) continue;
      const isOptional = guards.every((type) => isA(type, OptionalJwtGuard));
      route.add(AUTH_SCHEME.with({ name: 'jwt', prefix, format: 'JWT', isOptional }));
    }
  }
}

/** Compares prototypes, which a class shares with a `Proxy` of it. */
function isA(type: Class | undefined, base: Class): boolean {
  return type?.prototype === base.prototype || type?.prototype instanceof base;
}
