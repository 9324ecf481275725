export type { HttpHandler, HttpInterceptor } from './interceptor.js';
export { INTERCEPTORS } from './interceptors.extension.js';
export { HTTP_INTERCEPTORS, InterceptorsModule } from './interceptors.module.js';
