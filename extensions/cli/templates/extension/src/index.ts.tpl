export { HANDLER_HEADER } from './handler-header.extension.js';
export { HandlerHeaderModule } from './handler-header.module.js';
export { handlerName } from './handler-name.decorator.js';
export type { HandlerHeaderOptions } from './options.js';
