import { featureModule, type ModuleWithParams } from 'mortise';
import { type Settings, settingsProvider, shippedBy } from 'mortise/kit';
import { RoutingModule } from 'mortise/routing';
import { HANDLER_HEADER, HandlerHeaderExtension } from './handler-header.extension.js';
import { type HandlerHeaderOptions, OPTIONS } from './options.js';

/** Makes each route name its handler in an `x-handler` header. */
@shippedBy('{{name}}')
@featureModule({
  imports: [RoutingModule],
  extensions: [{ extension: HandlerHeaderExtension, group: HANDLER_HEADER }],
})
export class HandlerHeaderModule {
  /** Takes the options, or a `{ useFactory, deps }` that makes them from other providers. */
  static withParams(options: Settings<HandlerHeaderOptions>): ModuleWithParams {
    return { module: HandlerHeaderModule, providersPerApp: [settingsProvider(OPTIONS, options)] };
  }
}
