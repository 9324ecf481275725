import { featureModule, type ModuleWithParams } from 'mortise';
import { HttpErrorHandler } from './error-handler.js';
import { Gateway, HTTP } from './gateway.js';
import { HttpServer } from './http-server.js';
import { HttpExtension } from './http.extension.js';
import { HTTP_OPTIONS, type HttpOptions } from './options.js';
import { Traffic } from './traffic.js';

/** The server, the request context and errors. `RoutingModule` imports it; import it yourself to give it options. */
@featureModule({
  providersPerApp: [
    Traffic,
    Gateway,
    HttpServer,
    { token: HTTP_OPTIONS, useValue: {}, fallback: true },
    { token: HttpErrorHandler, useClass: HttpErrorHandler, fallback: true },
  ],
  extensions: [{ extension: HttpExtension, group: HTTP }],
})
export class HttpModule {
  /** @example imports: [HttpModule.withParams({ accessLog: true, limits: { bodyBytes: 5_000_000 } })] */
  static withParams(options: HttpOptions): ModuleWithParams {
    return { module: HttpModule, providersPerApp: [{ token: HTTP_OPTIONS, useValue: options }] };
  }
}
