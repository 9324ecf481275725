import { featureModule } from 'mortise';
import { RequestContext } from 'mortise/http';
import { shippedBy } from 'mortise/kit';
import { RoutingModule } from 'mortise/routing';
import { BODY, BodyExtension } from './body.extension.js';
import { HTTP_BODY } from './token.js';

/** Parses the bodies of requests, after their guards have let them through. */
@shippedBy('mortise')
@featureModule({
  imports: [RoutingModule],
  extensions: [{ extension: BodyExtension, group: BODY }],
  defines: {
    builtIns: { Req: [{ token: HTTP_BODY, useFactory: (ctx: RequestContext) => ctx.body, deps: [RequestContext] }] },
  },
})
export class BodyModule {}
