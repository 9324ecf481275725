import { HttpError, type HttpLimits, Status } from 'mortise/http';
import { type HeaderValue, parseHeaderValue, quote } from './header-value.js';
import { malformed, MultipartSplitter, type PartHeaders, type PartListener } from './multipart-splitter.js';

/** One part of a multipart body, not yet decoded. Its headers hold one byte a character. */
export interface Part {
  readonly disposition: HeaderValue;
  readonly type: HeaderValue;
  readonly isFile: boolean;
  readonly chunks: Buffer[];
}

/** Splits a body as it arrives, and stops at the first limit. Gives `undefined` for an empty body. */
export async function readParts(
  source: AsyncIterable<Buffer>,
  boundary: string | undefined,
  limits: HttpLimits,
): Promise<Part[] | undefined> {
  const collector = new PartCollector(limits);
  let splitter: MultipartSplitter | undefined;
  let size = 0;
  for await (const chunk of source) {
    if (chunk.length === 0) continue;
    (splitter ??= new MultipartSplitter(boundary, collector)).write(chunk);
    size += chunk.length;
    // All that is not a file's content counts as body: fields, headers and boundaries.
    const bodyBytes = size - collector.used.uploadBytes - splitter.undecidedBytes;
    if (bodyBytes > limits.bodyBytes) throw HttpError.overLimit('bodyBytes', limits);
  }
  splitter?.end();
  return splitter && collector.parts;
}

class PartCollector implements PartListener {
  readonly parts: Part[] = [];
  readonly used = { uploadBytes: 0, uploadFiles: 0, formKeys: 0 };

  constructor(private readonly limits: HttpLimits) {}

  beginPart(headers: PartHeaders): void {
    const part = partWith(headers);
    this.parts.push(part);
    // A file with no name is counted once it is known whether it has content.
    if (!isEmptyFileInput(part)) this.#count(part.isFile ? 'uploadFiles' : 'formKeys', 1);
  }

  addContent(bytes: Buffer): void {
    const part = this.parts.at(-1)!;
    if (isEmptyFileInput(part)) this.#count('uploadFiles', 1);
    if (part.isFile) this.#count('uploadBytes', bytes.length);
    part.chunks.push(bytes);
  }

  endPart(): void {
    if (isEmptyFileInput(this.parts.at(-1)!)) this.#count('formKeys', 1);
  }

  #count(limit: keyof PartCollector['used'], amount: number): void {
    if ((this.used[limit] += amount) > this.limits[limit]) throw HttpError.overLimit(limit, this.limits);
  }
}

function partWith(headers: PartHeaders): Part {
  // Parentheses stay in this one, as clients leave names such as `photo (1).jpg` unquoted.
  const disposition = parseHeaderValue(headers.get('content-disposition'));
  const type = parseHeaderValue(withoutComments(headers.get('content-type')));
  const { parameters } = disposition;
  if (!parameters.has('name') && !parameters.has('name*')) throw malformed('a part has no name');
  const transfer = withoutComments(headers.get('content-transfer-encoding')).trim();
  if (transfer && !/^(?:7bit|8bit|binary)$/i.test(transfer)) {
    const detail = `The Content-Transfer-Encoding ${quote(transfer)} is not supported. Send the part's own bytes.`;
    throw new HttpError(Status.UNSUPPORTED_MEDIA_TYPE, detail);
  }
  const isFile = parameters.has('filename') || parameters.has('filename*') || type.value === 'application/octet-stream';
  return { disposition, type, isFile, chunks: [] };
}

/** A MIME header may have comments, which nest: `text/plain; charset=us-ascii (Plain text)` (RFC 2045, section 5.1). */
function withoutComments(header = ''): string {
  if (!header.includes('(')) return header;
  let kept = '';
  let depth = 0;
  let isQuoted = false;
  for (const [piece] of header.matchAll(/\\?[^]/g)) {
    if (piece === '(' && !isQuoted) depth++;
    else if (piece === ')' && depth > 0) depth--;
    else if (depth === 0) {
      if (piece === '"') isQuoted = !isQuoted;
      kept += piece;
    }
  }
  return kept;
}

/** What a browser sends for a file input with nothing chosen. */
export function isEmptyFileInput({ isFile, chunks, disposition: { parameters } }: Part): boolean {
  return isFile && chunks.length === 0 && !parameters.get('filename') && !parameters.get('filename*');
}
