import { isAscii, isUtf8 } from 'node:buffer';
import { HttpError, Status } from 'mortise/http';
import { builtInDecoder, decoderOf, encodingLabelled } from './decoders.js';
import { quote } from './header-value.js';

/** A way from bytes to text that never puts in a replacement character. */
export interface Charset {
  readonly name: string;
  /** Gives `undefined` if the bytes do not fit. */
  decode(bytes: Buffer): string | undefined;
}

export const UTF_8: Charset = {
  name: 'utf-8',
  decode(bytes) {
    const text = bytes.toString();
    // Bad bytes leave this character, so a text without it needs no second look.
    return !text.includes('\uFFFD') || isUtf8(bytes) ? text : undefined;
  },
};

const UTF_16LE: Charset = { name: 'utf-16le', decode: builtInDecoder('utf-16le') };
const UTF_16BE: Charset = { name: 'utf-16be', decode: builtInDecoder('utf-16be') };

// The Encoding standard takes this for windows-1252, which would turn mislabelled UTF-8 into other letters.
const ASCII: Charset = { name: 'us-ascii', decode: (bytes) => (isAscii(bytes) ? bytes.toString() : undefined) };

/** Names from Python, Java, .NET and MySQL that the standard lacks, without their punctuation. */
const ALIASES = new Map([
  ['utf8sig', 'utf-8'],
  ['utf8mb4', 'utf-8'],
  ['cp65001', 'utf-8'],
  ['utf16', 'utf-16le'],
  ['utf16le', 'utf-16le'],
  ['utf16be', 'utf-16be'],
  ['cp932', 'shift_jis'],
  ['cp936', 'gbk'],
  ['cp949', 'euc-kr'],
  ['ms949', 'euc-kr'],
  ['cp950', 'big5'],
  ['macroman', 'macintosh'],
]);

/** The charset that a label stands for, UTF-8 if there is none. Rejects with a 415 for one that is not known. */
export async function charsetNamed(label: string | undefined): Promise<Charset> {
  if (!label) return UTF_8;
  const spelled = label.toLowerCase().replace(/["'\s]/g, '');
  const bare = spelled.replace(/[-_]/g, '');
  if (bare === 'utf8') return UTF_8;
  if (bare === 'ascii' || bare === 'usascii') return ASCII;
  for (const spelling of [ALIASES.get(bare) ?? spelled, spelled.replaceAll('_', '-'), bare]) {
    const name = encodingLabelled(spelling);
    if (name) return { name, decode: await decoderOf(name) };
  }
  return refuseCharset(label);
}

/** The charset of a whole text, and its bytes less any byte-order mark. A mark outranks the label. */
export async function detectCharset(bytes: Buffer, label: string | undefined): Promise<[Charset, Buffer]> {
  const marked = byOrderMark(bytes);
  if (marked) return marked;
  // This label leaves the byte order open. A first letter from ASCII shows it.
  if (bytes[0] === 0 && label && /^utf[-_]?16$/i.test(label)) return [UTF_16BE, bytes];
  return [await charsetNamed(label), bytes];
}

/** Decodes a whole body. */
export async function decodeText(bytes: Buffer, label: string | undefined): Promise<string> {
  return decodeBody(...(await detectCharset(bytes, label)));
}

/** Decodes a whole body that names no charset. That needs no table to be loaded, and so no waiting. */
export function decodeUnicode(bytes: Buffer): string {
  // Every byte-order mark begins above this.
  const marked = bytes[0]! < 0xef ? undefined : byOrderMark(bytes);
  return marked ? decodeBody(...marked) : decodeBody(UTF_8, bytes);
}

function decodeBody(charset: Charset, bytes: Buffer): string {
  return charset.decode(bytes) ?? refuseBytes('The body', charset);
}

function byOrderMark(bytes: Buffer): [Charset, Buffer] | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return [UTF_8, bytes.subarray(3)];
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return [UTF_16BE, bytes.subarray(2)];
  if (bytes[0] !== 0xff || bytes[1] !== 0xfe) return undefined;
  // UTF-32's mark begins like UTF-16's.
  return bytes[2] === 0 && bytes[3] === 0 ? refuseCharset('utf-32le') : [UTF_16LE, bytes.subarray(2)];
}

function refuseCharset(label: string): never {
  throw new HttpError(Status.UNSUPPORTED_MEDIA_TYPE, `The charset ${quote(label)} is not supported. Send UTF-8.`);
}

export function refuseBytes(subject: string, charset: Charset): never {
  const fix = 'Send UTF-8, or name the charset that it is in, as in `Content-Type: …; charset=windows-1252`.';
  throw new HttpError(Status.BAD_REQUEST, `${subject} is not valid ${charset.name}. ${fix}`);
}

/** The bytes of a percent-encoded text that holds one byte a character. A stray `%` is a percent sign. */
export function unescapeBytes(text: string): Buffer {
  const bytes = text.replace(/%[\da-f]{2}/gi, (escape) => String.fromCharCode(parseInt(escape.slice(1), 16)));
  return Buffer.from(bytes, 'latin1');
}
