export { fromRequest } from './from-request.js';
export { MIDDLEWARE } from './middleware.extension.js';
export { MiddlewareModule } from './middleware.module.js';
export type { Middleware } from './middleware.js';
export { toMiddleware } from './to-middleware.js';
export { use } from './use.js';
