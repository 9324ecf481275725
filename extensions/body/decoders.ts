// Node's `TextDecoder` uses ICU's tables, which are not the Encoding standard's. This file makes up the difference, and
// spec/e2e/charsets.spec.ts compares the result with Chromium's.
import { TextDecoder } from 'node:util';

/** Gives `undefined` if the bytes do not fit the encoding. */
export type Decode = (bytes: Buffer) => string | undefined;

const REPLACEMENT = '\uFFFD';

/** ICU lacks thousands of the characters of the first three, and reads stray bytes as controls. Node 20 lacks the last. */
const FROM_ICONV = new Set(['euc-kr', 'big5', 'euc-jp', 'iso-8859-16']);

/** The bytes of single-byte encodings that ICU gets wrong. */
const CORRECTIONS: Record<string, Record<number, string>> = {
  'koi8-u': { 0xae: 'ў', 0xbe: 'Ў' },
  'windows-874': Object.fromEntries([0xdb, 0xdc, 0xdd, 0xde, 0xfc, 0xfd, 0xfe, 0xff].map((at) => [at, REPLACEMENT])),
  'windows-1253': { 0xaa: REPLACEMENT },
  'windows-1255': { 0xca: '\u05BA' },
};

/** What may follow an escape byte in ISO-2022-JP: a character set, and bytes of that set. */
const ISO_2022_JP_RUN = /^(?:\([BJ][^]*|\(I[!-_]*|\$[@B][!-~]*)$/;

const decoders = new Map<string, Promise<Decode>>();

/** The standard's name for the encoding that has this label, if there is one. */
export function encodingLabelled(label: string): string | undefined {
  if (FROM_ICONV.has(label)) return label;
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

/** The decoder for a name that `encodingLabelled` gave. */
export function decoderOf(encoding: string): Promise<Decode> {
  if (!decoders.has(encoding)) decoders.set(encoding, makeDecoder(encoding));
  return decoders.get(encoding)!;
}

/** The runtime's own decoder, uncorrected. */
export function builtInDecoder(encoding: string): Decode {
  return (bytes) => {
    // A new one each time, since one that has thrown may still hold part of a character.
    const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
    try {
      // Without `stream`, some releases of Node read windows-1252 as Latin-1, and lose the euro sign and quotes.
      return decoder.decode(bytes, { stream: true }) + decoder.decode();
    } catch {
      return undefined;
    }
  };
}

async function makeDecoder(encoding: string): Promise<Decode> {
  if (FROM_ICONV.has(encoding)) {
    const { default: iconv } = await import('iconv-lite');
    // None of these encodings has the replacement character, so it can only stand for bad bytes.
    return (bytes) => unlessReplaced(iconv.decode(bytes, encoding));
  }
  if (encoding.startsWith('utf-')) return builtInDecoder(encoding);
  // The standard has one decoder for both.
  if (encoding === 'gbk' || encoding === 'gb18030') return builtInDecoder('gb18030');
  if (encoding === 'shift_jis') return shiftJisDecoder();
  if (encoding === 'iso-2022-jp') return iso2022JpDecoder();
  return singleByteDecoder(encoding);
}

function singleByteDecoder(encoding: string): Decode {
  const decode = builtInDecoder(encoding);
  const table = Uint16Array.from({ length: 256 }, (_, byte) =>
    byte < 0x80 ? byte : (CORRECTIONS[encoding]?.[byte] ?? decode(Buffer.of(byte)) ?? REPLACEMENT).charCodeAt(0),
  );
  return (bytes) => {
    const units = Buffer.allocUnsafe(2 * bytes.length);
    for (let at = 0; at < bytes.length; at++) {
      const unit = table[bytes[at]!]!;
      units[2 * at] = unit & 0xff;
      units[2 * at + 1] = unit >> 8;
    }
    return unlessReplaced(units.toString('utf16le'));
  };
}

/** ICU exchanges three control characters, as IBM's PCs did. iconv-lite would lose user-defined characters. */
function shiftJisDecoder(): Decode {
  const decode = builtInDecoder('shift_jis');
  const controls = '\x1a\x1c\x7f';
  const asDecoded = decode(Buffer.from(controls))!;
  const anyControl = new RegExp(`[${controls}]`, 'g');
  return (bytes) => decode(bytes)?.replace(anyControl, (control) => controls[asDecoded.indexOf(control)]!);
}

/** ICU takes more character sets than the standard does, and leaves a set at a line break. */
function iso2022JpDecoder(): Decode {
  const decode = builtInDecoder('iso-2022-jp');
  return (bytes) => {
    const runs = bytes.toString('latin1').split('\x1b').slice(1);
    return runs.every((run) => ISO_2022_JP_RUN.test(run)) ? decode(bytes) : undefined;
  };
}

function unlessReplaced(text: string): string | undefined {
  return text.includes(REPLACEMENT) ? undefined : text;
}
