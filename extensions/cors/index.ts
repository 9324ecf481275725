export { CORS } from './cors.extension.js';
export { CorsModule } from './cors.module.js';
export type { CorsOptions } from './options.js';
