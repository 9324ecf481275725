import { isUtf8 } from 'node:buffer';
import type { RequestContext } from 'mortise/http';

export function lastEventIdOf({ headers }: RequestContext): string | undefined {
  const header = headers['last-event-id'];
  if (!header) return undefined;
  // Browsers send the id as UTF-8, and headers are read as Latin-1.
  const bytes = Buffer.from(String(header), 'latin1');
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}
