import { featureModule, InjectionToken } from 'mortise';
import { RequestContext } from 'mortise/http';
import { RoutingModule } from 'mortise/routing';
import { BODY, BodyExtension } from './body.extension.js';

/** The request's parsed body. */
export const HTTP_BODY: InjectionToken<unknown> = new InjectionToken('HTTP_BODY', { owner: () => BodyModule });

/** Parses the bodies of requests, after their guards have let them through. */
@featureModule({
  imports: [RoutingModule],
  extensions: [{ extension: BodyExtension, group: BODY }],
  defines: {
    builtIns: { Req: [{ token: HTTP_BODY, useFactory: (ctx: RequestContext) => ctx.body, deps: [RequestContext] }] },
  },
})
export class BodyModule {}
