export type { UwsModule } from './native.js';
export { uwsTransport } from './uws-transport.js';
