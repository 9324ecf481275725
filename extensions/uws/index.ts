export type { UwsModule } from './native.js';
export { type UwsOptions, uwsTransport } from './uws-transport.js';
