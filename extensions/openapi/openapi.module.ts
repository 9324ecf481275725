import { featureModule, type ModuleWithParams } from 'mortise';
import { type Settings, shippedBy } from 'mortise/kit';
import { ROUTES, RoutingModule } from 'mortise/routing';
import type { OpenAPIObject } from 'openapi3-ts/oas31';
import { OPENAPI } from './group.js';
import { OpenapiExtension, OpenapiRoutesExtension } from './openapi.extension.js';
import { settingsParams, type SwaggerOAuthOptions } from './settings.js';

/**
 * Documents the whole application, and serves `openapi` (Swagger UI), `openapi.json` and `openapi.yaml` under its prefix.
 *
 * @example imports: [{ module: OpenapiModule, guards: [StaffGuard] }]
 */
@shippedBy('mortise')
@featureModule({
  imports: [RoutingModule],
  extensions: [
    { extension: OpenapiRoutesExtension, group: ROUTES },
    { extension: OpenapiExtension, group: OPENAPI },
  ],
})
export class OpenapiModule {
  /**
   * Takes the root object that routes are merged into, a path to put before `openapi`, and the page's OAuth settings.
   * Each may be `{ useFactory, deps }`.
   *
   * @example imports: [OpenapiModule.withParams({ info: { title: 'Shop', version: '2.0.0' } }, 'docs')]
   */
  static withParams(
    oasObject: Settings<Partial<OpenAPIObject>>,
    path?: Settings<string>,
    oauthOptions?: Settings<SwaggerOAuthOptions>,
  ): ModuleWithParams {
    return { module: OpenapiModule, ...settingsParams({ oasObject, path, oauthOptions }) };
  }
}
