import { featureModule, type ModuleWithParams } from 'mortise';
import { type Settings, shippedBy } from 'mortise/kit';
import { ROUTES, RoutingModule } from 'mortise/routing';
import { STATIC_SETTINGS, type StaticOptions } from './options.js';
import { StaticExtension } from './static.extension.js';

/** Serves a folder where it is mounted, behind the guards above it. Import it once for each folder. */
@shippedBy('mortise')
@featureModule({ imports: [RoutingModule], extensions: [{ extension: StaticExtension, group: ROUTES }] })
export class StaticModule {
  /** @example imports: [{ ...StaticModule.withParams({ root: 'public' }), path: 'admin', guards: [LoginGuard] }] */
  static withParams(options: Settings<StaticOptions>): ModuleWithParams {
    return { module: StaticModule, ...STATIC_SETTINGS.params(options) };
  }
}
