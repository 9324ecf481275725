// Guards run by an extension that uses the public API alone. `tsc` checks this file, which has no cast, and
// own-guards.spec.ts runs it.
import { type Extension, type ExtensionContext, featureModule } from 'mortise';
import { claimGuards, GUARDS, GuardsModule } from 'mortise/guards';
import { HttpError } from 'mortise/http';
import { unpackGuard } from 'mortise/kit';
import { type Route, RoutingModule } from 'mortise/routing';

/** Answers any refusal with 404, so that a stranger cannot tell what exists. */
class DiscreetGuards implements Extension<Route[]> {
  init(ctx: ExtensionContext): Route[] {
    const guarded = claimGuards(ctx);
    for (const route of guarded) {
      const guards = route.guards.map(({ item, module }) => {
        const { type, params } = unpackGuard(item);
        return { resolve: route.resolver(type, { module }), params };
      });
      route.addStep({
        name: 'discreet',
        async run(request, next) {
          for (const { resolve, params } of guards) {
            const guard = await resolve(request);
            if ((await guard.canActivate(request, params)) !== true) throw new HttpError(404);
          }
          return request.res.sent ? undefined : next(request);
        },
      });
    }
    return guarded;
  }
}

@featureModule({
  imports: [RoutingModule],
  extensions: [{ extension: DiscreetGuards, group: GUARDS, replaces: GuardsModule }],
})
export class DiscreetGuardsModule {}
