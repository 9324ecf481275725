export type { OtelOptions } from './options.js';
export { OtelModule } from './otel.module.js';
