import type { Client } from './call.js';
import type { Contract } from './contract.js';
import { eventsOf } from './events.js';
import { parse } from './json.js';
import { bodyOf, fieldsOf, pathOf, setHeaders } from './request.js';

type HeaderValues = Readonly<Record<string, string | undefined>>;

/** What `createClient` takes. */
export interface ClientOptions {
  /** Where the application is, with its prefix: `https://example.com/api`, or `/api` in a browser. */
  readonly baseUrl: string | URL;
  /** Sent with every call, unless the call gives the same header. A function is asked each time. */
  readonly headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>);
  /** Takes the place of the global `fetch`, such as to add `credentials` or to retry. */
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

/** The server's answer has a status that the contract lacks, or a body of another kind than it declares. */
export class UnexpectedAnswerError extends Error {
  override readonly name = 'UnexpectedAnswerError';

  constructor(
    message: string,
    readonly status: number,
    /** The parsed JSON, such as problem details, or else the text. */
    readonly body: unknown,
    readonly headers: Headers,
  ) {
    super(message);
  }
}

interface Parts {
  readonly params?: Record<string, unknown>;
  readonly query?: object;
  readonly headers?: Record<string, unknown>;
  readonly body?: unknown;
  readonly signal?: AbortSignal;
}

/**
 * Makes a function that calls any contract.
 *
 * @example
 * const call = createClient({ baseUrl: '/api' });
 * const result = await call(readPost, { params: { id: 7 } });
 * if (result.status === 200) console.log(result.body.title);
 */
export function createClient({ baseUrl, headers: shared, fetch: send }: ClientOptions): Client {
  const base = baseUrl.toString().replace(/\/?$/, '/');
  const call = async (contract: Contract, parts: Parts = {}): Promise<unknown> => {
    const query = String(fieldsOf(new URLSearchParams(), parts.query));
    const url = base + pathOf(contract, parts.params) + (query && `?${query}`);
    const headers = new Headers();
    setHeaders(headers, typeof shared === 'function' ? await shared() : shared);
    setHeaders(headers, parts.headers);
    const body = bodyOf(contract, parts.body, headers);
    const response = await (send ?? fetch)(url, { method: contract.method, headers, body, signal: parts.signal });
    return { status: response.status, body: await read(contract, response), headers: response.headers };
  };
  return call as Client;
}

async function read({ method, path, responses }: Contract, response: Response): Promise<unknown> {
  const { status, headers } = response;
  const declared = responses[status];
  const type = headers.get('content-type') ?? '';
  if (declared === null || (declared && method === 'HEAD')) return response.body?.cancel();
  if (declared && 'bytes' in declared) return response.blob();
  const isStream = declared && 'events' in declared;
  if (isStream && type.startsWith('text/event-stream')) return eventsOf(response);

  let body: unknown = await response.text();
  try {
    if (/[/+]json\b/i.test(type)) {
      body = parse(body as string);
      if (declared && !isStream) return body;
    }
  } catch {
    // Broken JSON is reported below, as text.
  }
  const fault = declared ? `with a body (${type}) that is not what it declares` : 'which it does not declare';
  const detail = (body as { detail?: unknown } | null)?.detail;
  const message = `${method} ${path} answered ${status}, ${fault}.${typeof detail === 'string' ? ` ${detail}` : ''}`;
  throw new UnexpectedAnswerError(message, status, body, headers);
}
