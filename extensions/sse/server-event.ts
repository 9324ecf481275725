import { MortiseError } from 'mortise';
import { type Res, stringifyJson } from 'mortise/http';

/** One event of a stream. */
export interface ServerEvent<T = unknown> {
  /** A string is sent as it is, and anything else as JSON. Leave it out to send only an `id` or a `retry`. */
  readonly data?: T;
  /** The name that the client listens for. Default: `message`. */
  readonly event?: string;
  /** Comes back as `LAST_EVENT_ID` when the client reconnects. */
  readonly id?: string | number;
  /** The milliseconds that the client waits before it reconnects. */
  readonly retry?: number;
}

const FIELDS = new Set(['data', 'event', 'id', 'retry']);
const LINE_BREAKS = /\r\n|\r|\n/g;

/** The event in the `text/event-stream` format. The space after each colon keeps a value's own leading space. */
export function frame(value: unknown, res: Res): string {
  if (typeof value !== 'object' || value === null) throw invalid('is not an object. Yield `{ data }`');
  const { data, event, id, retry } = value as ServerEvent;
  if (data === undefined && Object.keys(value).some((key) => !FIELDS.has(key))) {
    throw invalid('has other members, but no `data`. Yield `{ data }`');
  }
  let text = '';
  if (event !== undefined) {
    if (/[\r\n]/.test(event)) throw invalid('has a line break in `event`. Remove or encode it');
    text += `event: ${event}\n`;
  }
  if (id !== undefined) {
    if (/[\r\n\0]/.test(String(id))) throw invalid('has a line break or NUL in `id`. Remove or encode it');
    text += `id: ${id}\n`;
  }
  if (retry !== undefined) {
    if (!Number.isSafeInteger(retry) || retry < 0) throw invalid('has a wrong `retry`. Give a whole number from 0 up');
    text += `retry: ${retry}\n`;
  }
  // Clients drop an event that has no data line, and one with a name is meant to be heard.
  if (data !== undefined || event !== undefined)
    text += `data: ${textOf(data, res).replace(LINE_BREAKS, '\ndata: ')}\n`;
  return `${text}\n`;
}

function textOf(data: unknown = '', res: Res): string {
  if (typeof data === 'string') return data;
  if (typeof data === 'function' || typeof data === 'symbol') {
    throw invalid(`has a ${typeof data} as \`data\`. Give text, or what JSON can hold`);
  }
  return res.serializer ? res.serializer(data, res) : stringifyJson(data);
}

function invalid(fault: string): MortiseError {
  return new MortiseError('INVALID_EVENT', `A server-sent event ${fault}.`);
}
