import { featureModule } from 'mortise';
import { HttpModule, RequestContext, Res } from 'mortise/http';
import { shippedBy } from 'mortise/kit';
import { ControllersExtension } from './controllers.extension.js';
import { ROUTER, ROUTES } from './groups.js';
import { RouterExtension } from './router.extension.js';
import { PATH_PARAMS, QUERY_PARAMS, ROUTE_INFO } from './tokens.js';

/** Controllers, mounting, the router, and the levels `Rou` and `Req`. On its own it is a working HTTP stack. */
@shippedBy('mortise')
@featureModule({
  imports: [HttpModule],
  extensions: [
    { extension: ControllersExtension, group: ROUTES },
    { extension: RouterExtension, group: ROUTER },
  ],
  defines: {
    levels: [
      { name: 'Rou', within: 'Mod', context: ROUTE_INFO },
      { name: 'Req', within: 'Rou', context: RequestContext },
    ],
    builtIns: {
      Req: [
        { token: Res, useFactory: (ctx: RequestContext) => ctx.res, deps: [RequestContext] },
        { token: PATH_PARAMS, useFactory: (ctx: RequestContext) => ctx.pathParams, deps: [RequestContext] },
        { token: QUERY_PARAMS, useFactory: (ctx: RequestContext) => ctx.queryParams, deps: [RequestContext] },
      ],
    },
    moduleKeys: ['controllers', 'path', 'guards'],
    importKeys: ['path', 'absolutePath', 'guards'],
    mountKeys: ['path', 'absolutePath', 'guards'],
  },
})
export class RoutingModule {}
