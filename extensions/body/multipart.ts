import { File } from 'node:buffer';
import { type AnyObj, dictionary, HttpError, type RequestContext } from 'mortise/http';
import { type Charset, charsetNamed, detectCharset, refuseBytes, unescapeBytes, UTF_8 } from './charset.js';
import { decompress } from './decompress.js';
import { type HeaderValue, quote } from './header-value.js';
import { isEmptyFileInput, type Part, readParts } from './multipart-parts.js';
import type { BodyReading } from './reading.js';

const EXTENDED_VALUE = /^([^']*)'[^']*'(.*)$/s;
/** The only escapes that browsers make in names. */
const BROWSER_ESCAPES = /%(?:22|0D|0A)/g;
const SLICE_BYTES = 64 * 2 ** 10;

/** Parses `multipart/form-data` into text fields and `File`s. A repeated name gives an array. */
export async function parseMultipart(
  ctx: RequestContext,
  { parameters }: HeaderValue,
  codings: string[],
  reading: BodyReading,
): Promise<AnyObj | undefined> {
  const source = codings.length > 0 ? inflated(ctx, codings) : ctx.bodyStream();
  const parts = await readParts(source, parameters.get('boundary'), ctx.limits);
  if (!parts) return undefined;

  const label = parameters.get('charset') ?? charsetField(parts);
  const charset = await charsetNamed(label);
  // Headers cannot be in UTF-16, whatever the fields are in.
  const headerCharset = charset.name.startsWith('utf-16') ? UTF_8 : charset;
  const form = dictionary();
  let textBytes = 0;
  for (const part of parts) {
    if (isEmptyFileInput(part)) continue;
    const name = await nameOf(part, 'name', headerCharset);
    const isText = !part.isFile || reading.isTextPart?.(name);
    // A file that is read as text costs what a field does, so it counts as one.
    if (isText) for (const chunk of part.chunks) textBytes += chunk.length;
    if (textBytes > ctx.limits.bodyBytes) throw HttpError.overLimit('bodyBytes', ctx.limits);
    const value = await (isText ? toText(part, name, label) : toFile(part, headerCharset));
    const earlier: unknown = form[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else form[name] = earlier === undefined ? value : [earlier, value];
  }
  return form;
}

/** A compressed body is inflated whole, up to the most that fields and files may take together. */
async function* inflated(ctx: RequestContext, codings: string[]): AsyncIterable<Buffer> {
  const maxBytes = ctx.limits.bodyBytes + ctx.limits.uploadBytes;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of ctx.bodyStream() as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > maxBytes) throw HttpError.overLimit('uploadBytes', ctx.limits);
    chunks.push(chunk);
  }
  const bytes = await decompress(Buffer.concat(chunks.splice(0)), codings, maxBytes);
  if (!bytes) throw HttpError.overLimit('uploadBytes', ctx.limits);
  // In slices, so that the limits on counts are checked on the way.
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) yield bytes.subarray(at, at + SLICE_BYTES);
}

/** RFC 7578, section 4.6: this field names the charset of the others. */
function charsetField(parts: Part[]): string | undefined {
  const field = parts.find((part) => !part.isFile && part.disposition.parameters.get('name') === '_charset_');
  return field && Buffer.concat(field.chunks).toString('latin1');
}

async function toText(part: Part, name: string, formLabel: string | undefined): Promise<string> {
  const label = part.type.parameters.get('charset') ?? formLabel;
  const [charset, bytes] = await detectCharset(Buffer.concat(part.chunks), label);
  return charset.decode(bytes) ?? refuseBytes(`The field ${quote(name)}`, charset);
}

async function toFile(part: Part, charset: Charset): Promise<File> {
  const path = await nameOf(part, 'filename', charset);
  const name = path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
  const type = part.type.value || 'application/octet-stream';
  return new File(part.chunks.splice(0), name === '.' || name === '..' ? '' : name, { type });
}

/** Prefers the form of RFC 8187, `filename*=UTF-8''…`, beside which clients send a lossy plain one. */
async function nameOf(part: Part, key: 'name' | 'filename', formCharset: Charset): Promise<string> {
  const { parameters } = part.disposition;
  const extended = EXTENDED_VALUE.exec(parameters.get(`${key}*`) ?? '');
  const charset = extended ? await charsetNamed(extended[1]) : formCharset;
  const bytes = extended ? unescapeBytes(extended[2]!) : Buffer.from(parameters.get(key) ?? '', 'latin1');
  const name = charset.decode(bytes) ?? refuseBytes(`The ${key} of a part`, charset);
  return extended ? name : name.replace(BROWSER_ESCAPES, decodeURIComponent);
}
