import { type Extension, type ExtensionContext, injectable, type ModuleRef } from 'mortise';
import { defineRoute, type RouteDefinition, routesOf } from 'mortise/routing';
import { Folder } from './folder.js';
import { settingsFrom, STATIC_SETTINGS } from './options.js';

@injectable()
export class StaticExtension implements Extension<RouteDefinition[]> {
  async init(ctx: ExtensionContext): Promise<RouteDefinition[]> {
    const routes: RouteDefinition[] = [];
    for (const module of ctx.modules) if (module.type === ctx.module.type) routes.push(await folderRoute(module, ctx));
    return routes;
  }
}

async function folderRoute(module: ModuleRef, ctx: ExtensionContext): Promise<RouteDefinition> {
  const importer = ctx.modules.find(({ edges }) => edges.some((edge) => edge.module === module)) ?? ctx.root;
  const settings = await settingsFrom(await STATIC_SETTINGS.read(module), `StaticModule in ${importer.name}`);
  return defineRoute({
    method: 'GET',
    path: '*staticPath',
    module,
    isFallback: true,
    name: 'StaticModule.serve',
    isHidden: true,
    // Compiling comes after `ROUTES`, so every route is known by then.
    compile: (route) => new Folder(settings, route, routesOf(ctx.generation)).serve,
  });
}
