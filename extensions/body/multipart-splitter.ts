import { HttpError, Status } from 'mortise/http';

/** A part's headers by their lower-case names, with one byte a character. */
export type PartHeaders = ReadonlyMap<string, string>;

/** Is told what a multipart body holds, in order. It may throw to stop the splitting. */
export interface PartListener {
  beginPart(headers: PartHeaders): void;
  addContent(bytes: Buffer): void;
  endPart(): void;
}

/** RFC 2046 allows 70 characters, but some clients send more. */
const MAX_BOUNDARY = 250;
const MAX_HEAD_BYTES = 80 * 2 ** 10;
const CR = 0x0d;
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];
const PART_HEADER = '\r\ncontent-disposition:';
const CRLF = '\r\n';
const BLANK_LINE = '\r\n\r\n';
const PADDING = /^[ \t]*$/;
const FOLD = /\r\n(?=[ \t])/g;
const HEADER = /^([^\s:]+)[ \t]*:([^\r\n]*)$/;

/**
 * Splits a body by the grammar of RFC 2046, section 5.1.1, wherever its chunks are cut. Busboy is not used, since it
 * refuses padding after a boundary, and a part that ends with its headers.
 */
export class MultipartSplitter {
  readonly #delimiter: Buffer;
  /** A head is the rest of a boundary's line, and the headers that follow it. */
  #state: 'preamble' | 'head' | 'content' | 'epilogue' = 'preamble';
  /** The end of the last chunk, if it may begin a delimiter. The first boundary needs no line break before it. */
  #held: Buffer = Buffer.from(CRLF);
  #head = '';
  /** The last three characters of the head, so that no chunk has to search all of it again. */
  #headEnd = '';
  #preambleEnd = '';
  /** How much of a byte-order mark has been passed, or its whole length once the body has begun. */
  #markBytes = 0;

  constructor(
    boundary: string | undefined,
    private readonly listener: PartListener,
  ) {
    if (!boundary || boundary.length > MAX_BOUNDARY) throw malformed('its Content-Type has no usable boundary');
    this.#delimiter = Buffer.from(`${CRLF}--${boundary}`, 'latin1');
  }

  /** How many of the bytes written may yet turn out to be content. */
  get undecidedBytes(): number {
    return this.#state === 'content' ? this.#held.length : 0;
  }

  write(received: Buffer): void {
    const chunk = this.#skipMark(received);
    let rest = this.#held.length > 0 ? Buffer.concat([this.#held, chunk]) : chunk;
    for (let at; (at = rest.indexOf(this.#delimiter)) >= 0; rest = rest.subarray(at + this.#delimiter.length)) {
      this.#take(rest.subarray(0, at));
      this.#passDelimiter();
    }
    const decided = this.#startOfPartialDelimiter(rest);
    this.#take(rest.subarray(0, decided));
    this.#held = rest.subarray(decided);
  }

  end(): void {
    if (this.#state === 'preamble') throw malformed('no line begins with the boundary that its Content-Type names');
    if (this.#state === 'epilogue') return;
    if (this.#state === 'head') checkBoundaryLine(this.#head.split(CRLF, 1)[0]!);
    throw malformed('it ends before its closing boundary');
  }

  /** A client that builds its body with a text writer may begin it with a byte-order mark. */
  #skipMark(chunk: Buffer): Buffer {
    let at = 0;
    for (; at < chunk.length && chunk[at] === BYTE_ORDER_MARK[this.#markBytes]; at++) this.#markBytes++;
    if (at < chunk.length) this.#markBytes = BYTE_ORDER_MARK.length;
    return at === 0 ? chunk : chunk.subarray(at);
  }

  /** A delimiter's only CR is its first byte. */
  #startOfPartialDelimiter(bytes: Buffer): number {
    const at = bytes.lastIndexOf(CR);
    return at >= 0 && bytes.subarray(at).equals(this.#delimiter.subarray(0, bytes.length - at)) ? at : bytes.length;
  }

  #take(bytes: Buffer): void {
    if (bytes.length === 0) return;
    if (this.#state === 'content') this.listener.addContent(bytes);
    else if (this.#state === 'head') this.#takeHead(bytes);
    else if (this.#state === 'preamble') this.#takePreamble(bytes);
  }

  /** Stray text before the first boundary makes a preamble of the first part, which must not be lost in silence. */
  #takePreamble(bytes: Buffer): void {
    const text = this.#preambleEnd + bytes.toString('latin1').toLowerCase();
    if (text.includes(PART_HEADER)) throw malformed('no line begins with the boundary before its first part');
    this.#preambleEnd = text.slice(-PART_HEADER.length);
  }

  #takeHead(bytes: Buffer): void {
    const text = bytes.toString('latin1', 0, MAX_HEAD_BYTES + 1);
    if (this.#head.length < 2 && (this.#head + text).startsWith('--')) {
      this.#state = 'epilogue';
      return;
    }
    const searched = this.#headEnd + text;
    const blank = searched.indexOf(BLANK_LINE);
    const length = blank < 0 ? text.length : blank + BLANK_LINE.length - this.#headEnd.length;
    this.#head += text.slice(0, length);
    this.#headEnd = searched.slice(-3);
    if (this.#head.length > MAX_HEAD_BYTES) {
      checkBoundaryLine(this.#head.split(CRLF, 1)[0]!);
      throw malformed(`the headers of a part are over ${MAX_HEAD_BYTES} bytes`);
    }
    if (blank < 0) return;
    this.#beginPart(this.#head.slice(0, -BLANK_LINE.length));
    this.#take(bytes.subarray(length));
  }

  #passDelimiter(): void {
    if (this.#state === 'epilogue') return;
    if (this.#state === 'head') {
      // A part with no content needs no blank line after its headers.
      if (!this.#head.endsWith(CRLF)) throw malformed('the headers of a part do not end');
      const head = this.#head.slice(0, -CRLF.length);
      // .NET sends a form that has no fields as one part with neither headers nor content.
      if (!PADDING.test(head)) this.#beginPart(head);
    }
    if (this.#state === 'content') this.listener.endPart();
    this.#state = 'head';
    this.#head = this.#headEnd = '';
  }

  #beginPart(head: string): void {
    this.#state = 'content';
    this.listener.beginPart(parseHead(head));
  }
}

function parseHead(head: string): PartHeaders {
  const [padding, ...lines] = head.replace(FOLD, '').split(CRLF);
  checkBoundaryLine(padding!);
  const headers = new Map<string, string>();
  for (const line of lines) {
    const [, name, value] = HEADER.exec(line) ?? [];
    if (!name) throw malformed("a line among a part's headers is not a header");
    if (!headers.has(name.toLowerCase())) headers.set(name.toLowerCase(), value!);
  }
  return headers;
}

function checkBoundaryLine(afterBoundary: string): void {
  if (PADDING.test(afterBoundary)) return;
  if (/^[ \t]*\n/.test(afterBoundary)) throw malformed('its lines end with LF, and must end with CR LF');
  if (afterBoundary === '-') throw malformed('it ends before its closing boundary');
  throw malformed('a line begins with the boundary and goes on. Choose a boundary that the content lacks');
}

export function malformed(reason: string): HttpError {
  return new HttpError(Status.BAD_REQUEST, `The multipart body is malformed: ${reason}.`);
}
