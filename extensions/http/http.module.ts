import { featureModule, type ModuleWithParams } from 'mortise';
import { type Settings, settingsProvider, shippedBy } from 'mortise/kit';
import { HttpErrorHandler } from './error-handler.js';
import { Gateway } from './gateway.js';
import { HTTP } from './group.js';
import { HttpServer } from './http-server.js';
import { HttpExtension } from './http.extension.js';
import { InFlightRequests } from './in-flight.js';
import { HTTP_OPTIONS, type HttpOptions } from './options.js';

/** The server, the request context and errors. `RoutingModule` imports it; import it yourself to give it options. */
@shippedBy('mortise')
@featureModule({
  providersPerApp: [
    InFlightRequests,
    Gateway,
    HttpServer,
    { token: HTTP_OPTIONS, useValue: {}, fallback: true },
    { token: HttpErrorHandler, useClass: HttpErrorHandler, fallback: true },
  ],
  extensions: [{ extension: HttpExtension, group: HTTP }],
})
export class HttpModule {
  /**
   * Takes the options, or `{ useFactory, deps }` to make them from other `App` providers.
   *
   * @example imports: [HttpModule.withParams({ accessLog: true, limits: { bodyBytes: 5_000_000 } })]
   */
  static withParams(options: Settings<HttpOptions>): ModuleWithParams {
    return { module: HttpModule, providersPerApp: [settingsProvider(HTTP_OPTIONS, options)] };
  }
}
