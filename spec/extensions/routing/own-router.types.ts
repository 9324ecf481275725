// A router written with the public API alone. `tsc` checks this file, which has no cast, and own-router.spec.ts runs it.
import { type Extension, type ExtensionContext, featureModule } from 'mortise';
import { HTTP, HttpError } from 'mortise/http';
import { compileRoutes, type Route, ROUTER, type Router, RoutingModule } from 'mortise/routing';

/** Tries the routes in order, and ignores letter case. */
class CaselessRouter implements Extension<Router> {
  init(ctx: ExtensionContext): Router {
    const compiled = compileRoutes(ctx);
    const table = compiled.routes.map((route) => ({
      route,
      pattern: new RegExp(`^${route.path.replaceAll(/:(\w+)/g, '(?<$1>[^/]+)')}$`, 'i'),
    }));
    const at = (rawPath: string): typeof table => table.filter(({ pattern }) => pattern.test(rawPath));
    const find = (method: string, rawPath: string): (typeof table)[number] | undefined =>
      at(rawPath).find(({ route }) => route.method === method);
    const match = (method: string, rawPath: string): Route | undefined => find(method, rawPath)?.route;

    ctx.results(HTTP)[0]?.setDispatcher({
      ...compiled,
      match,
      dispatch(request) {
        const found = find(request.method, request.rawPath);
        if (!found) throw new HttpError(404, 'Not in any case.');
        for (const [name, value] of Object.entries(found.pattern.exec(request.rawPath)?.groups ?? {})) {
          request.pathParams[name] = decodeURIComponent(value);
        }
        return compiled.run(found.route, request);
      },
    });
    return { routes: compiled.routes, match, allowedMethods: (path) => at(path).map(({ route }) => route.method) };
  }
}

@featureModule({
  imports: [RoutingModule],
  extensions: [{ extension: CaselessRouter, group: ROUTER, replaces: RoutingModule }],
})
export class CaselessRouterModule {}
