import type { IncomingEvent } from './call.js';
import { parse } from './json.js';

/** Reads a `text/event-stream`. Leaving the loop closes the connection. */
export async function* eventsOf({ body }: Response): AsyncIterable<IncomingEvent<unknown>> {
  if (!body) return;
  // Safari cannot iterate over a stream.
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let unfinished = '';
  let endedInReturn = false;
  let data: string[] = [];
  let event = '';
  let id: string | undefined;
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const text = decoder.decode(chunk.value as Uint8Array, { stream: true });
      if (!text) continue;
      // A chunk may end between the two characters of a CRLF.
      const lines = text.slice(endedInReturn && text[0] === '\n' ? 1 : 0).split(/\r\n?|\n/);
      endedInReturn = text.endsWith('\r');
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop()!;
      for (const line of lines) {
        const [, field, value = ''] = /^([^:]*):? ?(.*)/s.exec(line)!;
        if (field === 'data') data.push(value);
        else if (field === 'event') event = value;
        else if (field === 'id') id = value;
        else if (!line) {
          if (data.length) yield { data: parse(data.join('\n')), event: event || 'message', id };
          data = [];
          event = '';
        }
      }
    }
  } finally {
    // If the stream failed, `read` has thrown that already.
    await reader.cancel().catch(() => {});
  }
}
