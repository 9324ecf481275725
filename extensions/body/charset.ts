import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { HttpError, Status } from 'mortise/http';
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

// `TextDecoder` takes this for windows-1252, which would turn mislabelled UTF-8 into other letters.
const ASCII: Charset = { name: 'us-ascii', decode: (bytes) => (isAscii(bytes) ? bytes.toString() : undefined) };

/** Names from Python, Java, .NET and MySQL that `TextDecoder` lacks, without their punctuation. */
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
  ['cp950', 'big5'],
  ['macroman', 'macintosh'],
]);

/** The charset that a label stands for, UTF-8 if there is none. Throws a 415 for one that is not known. */
export function charsetNamed(label: string | undefined): Charset {
  if (!label) return UTF_8;
  const spelled = label.toLowerCase().replace(/["'\s]/g, '');
  const bare = spelled.replace(/[-_]/g, '');
  if (bare === 'utf8') return UTF_8;
  if (bare === 'ascii' || bare === 'usascii') return ASCII;
  for (const name of [ALIASES.get(bare) ?? spelled, spelled.replaceAll('_', '-'), bare]) {
    const charset = fromTextDecoder(name);
    if (charset) return charset;
  }
  throw new HttpError(Status.UNSUPPORTED_MEDIA_TYPE, `The charset ${quote(label)} is not supported. Send UTF-8.`);
}

/** The charset of a whole text, and its bytes less any byte-order mark. A mark outranks the label. */
export function detectCharset(bytes: Buffer, label: string | undefined): [Charset, Buffer] {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return [UTF_8, bytes.subarray(3)];
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return [charsetNamed('utf-16be'), bytes.subarray(2)];
  if (bytes[0] === 0xff && bytes[1] === 0xfe) {
    // UTF-32's mark begins like UTF-16's.
    return [charsetNamed(bytes[2] === 0 && bytes[3] === 0 ? 'utf-32le' : 'utf-16le'), bytes.subarray(2)];
  }
  // This label leaves the byte order open. A first letter from ASCII shows it.
  if (bytes[0] === 0 && label && /^utf[-_]?16$/i.test(label)) return [charsetNamed('utf-16be'), bytes];
  return [charsetNamed(label), bytes];
}

/** Decodes a whole body. */
export function decodeText(bytes: Buffer, label: string | undefined): string {
  // Every byte-order mark begins above this.
  if (!label && bytes[0]! < 0xef) return UTF_8.decode(bytes) ?? refuseBytes('The body', UTF_8);
  const [charset, content] = detectCharset(bytes, label);
  return charset.decode(content) ?? refuseBytes('The body', charset);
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

function fromTextDecoder(label: string): Charset | undefined {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(label, { fatal: true, ignoreBOM: true });
  } catch {
    return undefined;
  }
  return {
    name: decoder.encoding,
    decode(bytes) {
      try {
        // Without `stream`, some releases of Node read windows-1252 as Latin-1, and lose the euro sign and quotes.
        return decoder.decode(bytes, { stream: true }) + decoder.decode();
      } catch {
        return undefined;
      }
    },
  };
}
