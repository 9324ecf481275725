export type { StaticOptions } from './options.js';
export { sendFile, type SendFileOptions } from './send-file.js';
export { StaticModule } from './static.module.js';
