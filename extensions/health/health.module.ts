import { featureModule, type ModuleWithParams } from 'mortise';
import { type Settings, shippedBy } from 'mortise/kit';
import { ROUTES, RoutingModule } from 'mortise/routing';
import { HealthExtension } from './health.extension.js';
import { HEALTH_SETTINGS, type HealthOptions } from './options.js';

/** Serves `health/live` and `health/ready` under the application's prefix, from the checks of every module. */
@shippedBy('mortise')
@featureModule({ imports: [RoutingModule], extensions: [{ extension: HealthExtension, group: ROUTES }] })
export class HealthModule {
  /** @example imports: [HealthModule.withParams({ timeoutMs: 500, shutdownDelayMs: 5000 })] */
  static withParams(options: Settings<HealthOptions>): ModuleWithParams {
    return { module: HealthModule, ...HEALTH_SETTINGS.params(options) };
  }
}
