import { type Class, type Extension, type ExtensionContext, injectable } from 'mortise';
import { amendOperation } from 'mortise/openapi';
import { type Route, routesOf } from 'mortise/routing';
import type { SecurityRequirementObject, SecuritySchemeObject } from 'openapi3-ts/oas31';
import { JwtGuard, OptionalJwtGuard } from './jwt.guard.js';
import { JWT_OPTIONS, schemeOf } from './options.js';

/** Documents the routes behind the guards. `@oasGuard` cannot, because the scheme depends on the settings. */
@injectable()
export class JwtExtension implements Extension<void> {
  async init(ctx: ExtensionContext): Promise<void> {
    const scheme = securityScheme(schemeOf((await ctx.module.get(JWT_OPTIONS)) ?? {}));
    for (const route of routesOf(ctx)) {
      const guards = guardsOf(route).filter((type) => isA(type, JwtGuard));
      if (guards.length === 0) continue;
      const isOptional = guards.every((type) => isA(type, OptionalJwtGuard));
      amendOperation(route, (operation, context) => {
        const name = context.addSecurityScheme('jwt', scheme);
        // The entries are alternatives, so the token joins each of them.
        const others: SecurityRequirementObject[] = operation.security?.length ? operation.security : [{}];
        const withToken = others.map((requirement) => ({ [name]: [], ...requirement }));
        operation.security = isOptional ? [...others, ...withToken] : withToken;
        const description = isOptional ? 'The token is not valid.' : 'The token is missing or not valid.';
        operation.responses = { 401: { description }, ...operation.responses };
      });
    }
  }
}

function guardsOf(route: Route): Class[] {
  return route.guards.map(({ item }) => [item].flat()[0] as Class);
}

function isA(type: Class | undefined, base: Class): boolean {
  return type === base || type?.prototype instanceof base;
}

/** Swagger UI and generated clients send no word but `Bearer`, so any other has to be part of an API key. */
function securityScheme(word: string): SecuritySchemeObject {
  return word.toLowerCase() === 'bearer'
    ? { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' }
    : { type: 'apiKey', in: 'header', name: 'Authorization', description: `A JWT, written as \`${word} <token>\`.` };
}
