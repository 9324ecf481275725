export type { HttpHandler, HttpInterceptor } from 'mortise/http';
export { INTERCEPTORS } from './interceptors.extension.js';
export { HTTP_INTERCEPTORS, InterceptorsModule } from './interceptors.module.js';
