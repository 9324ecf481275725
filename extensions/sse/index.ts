export type { ServerEvent } from './server-event.js';
export { LAST_EVENT_ID, sse, SseModule } from './sse.module.js';
export type { SseOptions } from './options.js';
