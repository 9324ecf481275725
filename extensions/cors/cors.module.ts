import { featureModule, type ModuleWithParams } from 'mortise';
import { type Settings, shippedBy } from 'mortise/kit';
import { RoutingModule } from 'mortise/routing';
import { CORS, CorsExtension } from './cors.extension.js';
import { CORS_SETTINGS, type CorsOptions } from './options.js';

/** Lets pages from other origins call the module that imports it, and every module mounted under that one. */
@shippedBy('mortise')
@featureModule({ imports: [RoutingModule], extensions: [{ extension: CorsExtension, group: CORS }] })
export class CorsModule {
  /** @example imports: [CorsModule.withParams({ origins: ['https://app.example.com'], credentials: true })] */
  static withParams(options: Settings<CorsOptions>): ModuleWithParams {
    return { module: CorsModule, ...CORS_SETTINGS.params(options) };
  }
}
