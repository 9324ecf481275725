export { type AnyObj, dictionary } from './dictionary.js';
export { HttpErrorHandler } from './error-handler.js';
export type { BodyReceiver, Exchange, ResponseHeaders } from './exchange.js';
export { type Dispatcher, HTTP, type HttpPipeline } from './group.js';
export { HttpError } from './http-error.js';
export { HttpServer, type ListenOptions } from './http-server.js';
export { HttpModule } from './http.module.js';
export { stringifyJson } from './json.js';
export type { NodeObjects } from './node-exchange.js';
export {
  HTTP_OPTIONS,
  type HttpLimits,
  type HttpOptions,
  type HttpSettings,
  type Listener,
  overrideLimits,
  type Transport,
} from './options.js';
export { type CookieOptions, type JsonSerializer, Res } from './res.js';
export {
  type CanActivate,
  type GuardItem,
  type Handler,
  type HttpHandler,
  type HttpInterceptor,
  type Mount,
  RequestContext,
  type RequestResolver,
  type Route,
  type RouteGuard,
  type Step,
} from './route.js';
export { Status } from './status.js';
export { chainSteps } from './step.js';
export { decodePath, parseUrlEncoded } from './url.js';
