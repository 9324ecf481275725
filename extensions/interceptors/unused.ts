import { type ExtensionContext, ForwardRef, type ModuleRef } from 'mortise';
import type { Route } from 'mortise/routing';
import { HTTP_INTERCEPTORS } from './token.js';

/** Warns of interceptors that are private to a module with no routes. Unlike guards, they do not cover what it mounts. */
export function warnOfUnusedInterceptors(routes: readonly Route[], ctx: ExtensionContext): void {
  for (const module of ctx.modules) {
    // Controllers that are mounted nowhere have a warning of their own.
    if (module.metadata.controllers?.length) continue;
    const provider = module.providers.find(({ token, level }) => token === HTTP_INTERCEPTORS && level !== 'App');
    if (!provider || isExported(module, ctx) || routes.some((route) => route.module.type === module.type)) continue;
    ctx.warn(
      'UNUSED_INTERCEPTORS',
      `${module.name} provides ${provider.name}, but has no routes and does not export it, so it would never run. ` +
        "Add HTTP_INTERCEPTORS to that module's `exports`, or list it in the module of the routes that it is for.",
    );
  }
}

function isExported(module: ModuleRef, ctx: ExtensionContext): boolean {
  const entries = ctx.modules.flatMap(({ edges }) => edges.filter((edge) => edge.module === module));
  return [module.metadata, ...entries.map(({ params }) => params)]
    .flatMap(({ exports = [] }) => exports)
    .some((exported) => (exported instanceof ForwardRef ? exported.target : exported) === HTTP_INTERCEPTORS);
}
