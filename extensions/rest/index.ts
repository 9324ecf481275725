export * from 'mortise/body';
export * from 'mortise/guards';
export * from 'mortise/http';
export * from 'mortise/interceptors';
export * from 'mortise/routing';
export { restModule, RestModule, restRootModule } from './rest.module.js';
export { serve, type ServeOptions } from './serve.js';
