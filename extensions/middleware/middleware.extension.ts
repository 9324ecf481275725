import { type Extension, type ExtensionContext, ExtensionGroup, injectable, MortiseError } from 'mortise';
import { GUARDS } from 'mortise/guards';
import { HTTP } from 'mortise/http';
import { declarationsAlong } from 'mortise/kit';
import { type Route, ROUTER, ROUTES, routesOf } from 'mortise/routing';
import type { Middleware } from './middleware.js';
import { middlewareStep } from './middleware.step.js';
import { USE, USE_FEATURE } from './use.js';

/** Adds the middleware steps: the root's before routing, and the rest before guards. Its result is the routes with one. */
export const MIDDLEWARE = new ExtensionGroup<Route[]>('middleware', { after: [ROUTES], before: [GUARDS, ROUTER] });

/** A module's metadata, or an entry of its imports. */
interface Declaration {
  readonly middleware?: readonly Middleware[];
}

@injectable()
export class MiddlewareExtension implements Extension<Route[]> {
  init(ctx: ExtensionContext): Route[] {
    ctx.claim(USE_FEATURE);
    const pipeline = ctx.results(HTTP)[0]!;
    const { transport } = pipeline.settings;
    if (transport && transport.name !== 'node:http') {
      throw new MortiseError(
        'MIDDLEWARE_NEEDS_NODE_HTTP',
        `MiddlewareModule needs the node:http transport, but HttpModule has '${transport.name}'. Remove the ` +
          '`transport` option, or the middleware.',
      );
    }

    const unused = declarationsOf(ctx);
    if (unused.delete(ctx.root.metadata)) pipeline.addStep(middlewareStep(ctx.root.metadata.middleware!));

    const covered: Route[] = [];
    for (const route of routesOf(ctx)) {
      // The first is the root's, which has run before routing.
      const above = declarationsAlong(route.mount).slice(1);
      for (const declaration of above) unused.delete(declaration);
      const own = route.getAll(USE).flat();
      if (own.length > 0) assertMiddleware(own, `@use() of ${route.toString()}`);
      const stack = [...above.flatMap(({ middleware }) => middleware ?? []), ...own];
      if (stack.length === 0) continue;
      route.addStep(middlewareStep(stack));
      covered.push(route);
    }

    for (const where of unused.values()) {
      ctx.warn('UNUSED_MIDDLEWARE', `${where} covers no route. Mount the module, or move the middleware to the root.`);
    }
    return covered;
  }
}

/** Checks every list in the application, and gives those that hold something, each with where it is written. */
function declarationsOf({ modules }: ExtensionContext): Map<Declaration, string> {
  const found = new Map<Declaration, string>();
  const add = (declaration: Declaration, place: string): void => {
    if (declaration.middleware === undefined) return;
    const where = `\`middleware\` in ${place}`;
    assertMiddleware(declaration.middleware, where);
    if (declaration.middleware.length > 0) found.set(declaration, where);
  };
  for (const { name, metadata, edges } of modules) {
    add(metadata, name);
    for (const { module, params } of edges) add(params, `the entry for ${module.name} in ${name}`);
  }
  return found;
}

function assertMiddleware(list: unknown, where: string): void {
  const refuse = (problem: string): never => {
    throw new MortiseError('INVALID_MIDDLEWARE', `${where} ${problem}`);
  };
  if (!Array.isArray(list)) return refuse('is not a list. Write `middleware: [helmet()]`.');
  for (const [index, item] of (list as unknown[]).entries()) {
    if (typeof item !== 'function' || /^class\b/.test(Function.prototype.toString.call(item))) {
      refuse(`has something other than a function of (req, res, next) at index ${index}. Write \`helmet()\`.`);
    } else if (item.length > 3) {
      refuse(`has an error handler of four parameters at index ${index}. Provide HttpErrorHandler instead.`);
    }
  }
}
