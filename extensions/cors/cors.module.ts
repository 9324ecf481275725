import { featureModule, type ModuleWithParams } from 'mortise';
import { RoutingModule } from 'mortise/routing';
import { CORS, CorsExtension } from './cors.extension.js';
import type { CorsOptions } from './options.js';

/** Lets pages from other origins call the module that imports it, and every module mounted under that one. */
@featureModule({ imports: [RoutingModule], extensions: [{ extension: CorsExtension, group: CORS }] })
export class CorsModule {
  /** @example imports: [CorsModule.withParams({ origins: ['https://app.example.com'], credentials: true })] */
  static withParams(options: CorsOptions): ModuleWithParams {
    return { module: CorsModule, extensionsMeta: { cors: { ...options } } };
  }
}
