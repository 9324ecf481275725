export { compileEventSender, type EventSender, SENDS_OWN_EVENTS } from './event-sender.js';
export { LAST_EVENT_ID } from './last-event-id.js';
export type { SseOptions } from './options.js';
export type { ServerEvent } from './server-event.js';
export { sse } from './sse.decorator.js';
export { SseModule } from './sse.module.js';
