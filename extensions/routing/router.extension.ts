import { type Extension, type ExtensionContext, injectable } from 'mortise';
import { HTTP } from 'mortise/http';
import { compileRoutes } from './compile-routes.js';
import type { Router } from './groups.js';
import { TreeRouter } from './tree-router.js';

/** Compiles each route into one function, and hands them all to the server. */
@injectable()
export class RouterExtension implements Extension<Router> {
  init(ctx: ExtensionContext): Router {
    const router = new TreeRouter(compileRoutes(ctx));
    ctx.results(HTTP)[0]!.setDispatcher(router);
    return router;
  }
}
