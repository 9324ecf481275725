export type { HttpHandler, HttpInterceptor } from 'mortise/http';
export { INTERCEPTORS } from './interceptors.extension.js';
export { InterceptorsModule } from './interceptors.module.js';
export { HTTP_INTERCEPTORS } from './token.js';
