import type { Readable } from 'node:stream';
import { Dicer } from '@fastify/busboy';
import { HttpError, type HttpLimits, Status } from 'mortise/http';
import { type HeaderValue, parseHeaderValue, quote } from './header-value.js';

type PartHeaders = Record<string, string[] | undefined>;

/** One part of a multipart body, not yet decoded. Its headers hold one byte a character. */
export interface Part {
  readonly disposition: HeaderValue;
  readonly type: HeaderValue;
  readonly isFile: boolean;
  readonly chunks: Buffer[];
}

/** The longest that the parser takes. RFC 2046 allows 70 characters. */
const MAX_BOUNDARY = 250;

/**
 * Splits a body as it arrives, and stops at the first limit. It uses busboy's lower layer, because the upper one drops
 * a malformed part and replaces bad bytes, both in silence.
 */
export async function readParts(
  source: AsyncIterable<Buffer>,
  boundary: string | undefined,
  limits: HttpLimits,
): Promise<Part[] | undefined> {
  let splitter: Splitter | undefined;
  for await (const chunk of source) {
    if (chunk.length > 0) (splitter ??= new Splitter(boundary, limits)).write(chunk);
  }
  return splitter?.end();
}

class Splitter {
  readonly #parser: Dicer;
  readonly #isComplete: Promise<boolean>;
  readonly #parts: Part[] = [];
  /** The parts that the latest chunk touched. Only the last can still grow. */
  #open: { stream: Readable; headers?: PartHeaders; part?: Part }[] = [];
  readonly #used = { bodyBytes: 0, uploadBytes: 0, uploadFiles: 0, formKeys: 0 };

  constructor(
    boundary: string | undefined,
    private readonly limits: HttpLimits,
  ) {
    if (!boundary || boundary.length > MAX_BOUNDARY) throw malformed('its Content-Type has no usable boundary');
    // Parts are emptied after each write, so the parser never has to wait for a reader.
    const config = { boundary, partHwm: 2 ** 30 };
    this.#parser = new Dicer(config);
    this.#isComplete = new Promise((resolve) => {
      this.#parser.on('finish', () => resolve(true)).on('error', () => resolve(false));
    });
    this.#parser.on('part', (stream: Readable) => {
      const entry: { stream: Readable; headers?: PartHeaders } = { stream };
      this.#open.push(entry);
      // The parser reports a part's error as its own too.
      stream.on('header', (headers: PartHeaders) => (entry.headers = headers)).on('error', () => {});
    });
  }

  write(chunk: Buffer): void {
    try {
      this.#parser.write(chunk);
    } catch {
      throw malformed('it goes on after its closing boundary');
    }
    // All that is not a file's content counts as body: fields, headers and boundaries.
    this.#used.bodyBytes += chunk.length;
    this.#collect();
    for (const limit of ['uploadFiles', 'uploadBytes', 'formKeys', 'bodyBytes'] as const) {
      if (this.#used[limit] > this.limits[limit]) throw HttpError.overLimit(limit, this.limits);
    }
  }

  async end(): Promise<Part[]> {
    this.#parser.end();
    if (!(await this.#isComplete)) throw malformed('it ends before its closing boundary');
    if (this.#open.some(({ part }) => !part)) throw malformed('the headers of a part do not end');
    return this.#parts;
  }

  #collect(): void {
    for (const entry of this.#open) {
      if (!entry.headers) {
        if (entry === this.#open.at(-1)) break;
        throw malformed('the headers of a part do not end');
      }
      const part = (entry.part ??= this.#begin(entry.headers));
      for (let data: Buffer | null; (data = entry.stream.read() as Buffer | null);) this.#append(part, data);
    }
    this.#open = this.#open.slice(-1);
  }

  #begin(headers: PartHeaders): Part {
    const disposition = parseHeaderValue(headers['content-disposition']?.[0]);
    const type = parseHeaderValue(headers['content-type']?.[0]);
    const { parameters } = disposition;
    if (!parameters.has('name') && !parameters.has('name*')) throw malformed('a part has no name');
    const transfer = headers['content-transfer-encoding']?.[0]?.trim();
    if (transfer && !/^(?:7bit|8bit|binary)$/i.test(transfer)) {
      const detail = `The Content-Transfer-Encoding ${quote(transfer)} is not supported. Send the part's own bytes.`;
      throw new HttpError(Status.UNSUPPORTED_MEDIA_TYPE, detail);
    }
    const isFile =
      parameters.has('filename') || parameters.has('filename*') || type.value === 'application/octet-stream';
    const part: Part = { disposition, type, isFile, chunks: [] };
    this.#used[isFile && !isEmptyFileInput(part) ? 'uploadFiles' : 'formKeys']++;
    this.#parts.push(part);
    return part;
  }

  #append(part: Part, data: Buffer): void {
    if (isEmptyFileInput(part)) {
      // It is a file after all, one without a name.
      this.#used.formKeys--;
      this.#used.uploadFiles++;
    }
    part.chunks.push(data);
    if (!part.isFile) return;
    this.#used.bodyBytes -= data.length;
    this.#used.uploadBytes += data.length;
  }
}

/** What a browser sends for a file input with nothing chosen. */
export function isEmptyFileInput({ isFile, chunks, disposition: { parameters } }: Part): boolean {
  return isFile && chunks.length === 0 && !parameters.get('filename') && !parameters.get('filename*');
}

function malformed(reason: string): HttpError {
  return new HttpError(Status.BAD_REQUEST, `The multipart body is malformed: ${reason}.`);
}
