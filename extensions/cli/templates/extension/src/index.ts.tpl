export { HANDLER_HEADER } from './handler-header.extension.js';
export { HandlerHeaderModule } from './handler-header.module.js';
