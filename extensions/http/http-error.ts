import type { HttpLimits } from './options.js';

// An `import` of node:http would load all of undici too, on Node.js 22 and later.
const { STATUS_CODES } = process.getBuiltinModule('node:http');

interface HttpErrorOptions extends ErrorOptions {
  /** Headers for the answer, such as `Allow` or `Retry-After`. */
  readonly headers?: Readonly<Record<string, string>>;
  /** More members for the problem details. */
  readonly extensions?: Readonly<Record<string, unknown>>;
}

const LIMITS: Record<keyof HttpLimits, [status: number, problem: string, unit: string]> = {
  bodyBytes: [413, 'The body is larger than', 'bytes'],
  jsonDepth: [400, 'The JSON is nested deeper than', 'levels'],
  queryKeys: [400, 'The query has more than', 'keys'],
  formKeys: [413, 'The form has more than', 'fields'],
  uploadBytes: [413, 'The files are larger than', 'bytes'],
  uploadFiles: [413, 'There are more than', 'files'],
  headerBytes: [431, 'The request line and headers are larger than', 'bytes'],
  requestTimeoutMs: [408, 'The request did not arrive within', 'ms'],
  handlerTimeoutMs: [503, 'The answer did not begin within', 'ms'],
};

/**
 * An error that is meant for the client, who gets it as RFC 9457 problem details.
 *
 * @example throw new HttpError(Status.NOT_FOUND, `There is no post ${id}.`);
 */
export class HttpError extends Error {
  override readonly name: string = 'HttpError';
  readonly title: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly extensions: Readonly<Record<string, unknown>>;

  constructor(
    readonly status: number,
    readonly detail?: string,
    options: HttpErrorOptions = {},
  ) {
    assertStatus(status);
    const title = STATUS_CODES[status] ?? `Status ${status}`;
    super(detail ?? title, options);
    this.title = title;
    this.headers = options.headers ?? {};
    this.extensions = options.extensions ?? {};
  }

  /** The refusal for passing one of the limits, which it names. */
  static overLimit(limit: keyof HttpLimits, limits: HttpLimits): HttpError {
    const [status, problem, unit] = LIMITS[limit];
    return new HttpError(status, `${problem} ${limits[limit]} ${unit} (limit: ${limit}).`, { extensions: { limit } });
  }

  /** The problem details. */
  toJSON(): Record<string, unknown> {
    return { type: 'about:blank', title: this.title, status: this.status, detail: this.detail, ...this.extensions };
  }
}

export function assertStatus(status: number): void {
  if (Number.isInteger(status) && status >= 200 && status <= 599) return;
  throw new RangeError(`A response's status must be a whole number from 200 to 599, not ${String(status)}.`);
}
