export { InterceptorsModule } from './interceptors.module.js';
export type { HttpHandler, HttpInterceptor } from './interceptor.js';
export { INTERCEPTORS } from './interceptors.extension.js';
export { HTTP_INTERCEPTORS } from './token.js';
