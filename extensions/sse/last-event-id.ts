import { isUtf8 } from 'node:buffer';
import { InjectionToken } from 'mortise';
import type { RequestContext } from 'mortise/http';
import { SSE_FEATURE } from './sse.decorator.js';

/** The `id` of the last event that a reconnecting client got, or `undefined` on a first connection. */
export const LAST_EVENT_ID = new InjectionToken<string | undefined>('LAST_EVENT_ID', { feature: SSE_FEATURE });

export function lastEventIdOf({ headers }: RequestContext): string | undefined {
  const header = headers['last-event-id'];
  if (!header) return undefined;
  // Browsers send the id as UTF-8, and headers are read as Latin-1.
  const bytes = Buffer.from(String(header), 'latin1');
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}
