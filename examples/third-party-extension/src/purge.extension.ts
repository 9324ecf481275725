import { type Extension, type ExtensionContext, injectable, MortiseError } from 'mortise';
import type { Handler } from 'mortise/http';
import { OPERATION } from 'mortise/openapi';
import { defineRoute, type Route, type RouteDefinition } from 'mortise/routing';
import { ResponseCache } from './response-cache.js';

const PURGE = OPERATION.with({ summary: 'Empty the cache', responses: { 204: { description: 'It is empty.' } } });

@injectable()
export class PurgeExtension implements Extension<RouteDefinition[]> {
  constructor(private readonly cache: ResponseCache) {}

  init(ctx: ExtensionContext): RouteDefinition[] {
    return ctx.modules.flatMap((module) => {
      const path = module.metadata.extensionsMeta?.responseCache?.purgePath;
      if (path === undefined) return [];
      const compile = (route: Route): Handler => this.#handlerFor(route);
      return defineRoute({ method: 'DELETE', path, module, name: 'CacheModule.purge', data: [PURGE], compile });
    });
  }

  /** Runs for each mount, since each has its own guards. */
  #handlerFor(route: Route): Handler {
    if (route.guards.length > 0) return () => this.cache.clear();
    const fix = `Add \`guards\` to ${route.module.name}, or to its import.`;
    throw new MortiseError('CACHE_UNGUARDED_PURGE', `${route} would let anyone empty the cache. ${fix}`);
  }
}
