import { constants } from 'node:buffer';
import { promisify } from 'node:util';
import { HttpError, Status } from 'mortise/http';
import { quote } from './header-value.js';

const CODINGS = ['gzip', 'x-gzip', 'deflate', 'br'];
/** Each layer may cost a whole body's worth of work. */
const MAX_CODINGS = 2;

let loadingZlib: Promise<typeof import('node:zlib')> | undefined;

/** The codings of a `Content-Encoding`, in the order to undo them. Throws a 415 for those that cannot be. */
export function codingsOf(header: string | undefined): string[] {
  if (!header) return [];
  const names = header.split(',').map((name) => name.trim().toLowerCase());
  const codings = names.filter((name) => name !== '' && name !== 'identity').reverse();
  if (codings.length <= MAX_CODINGS && codings.every((name) => CODINGS.includes(name))) return codings;
  throw new HttpError(
    Status.UNSUPPORTED_MEDIA_TYPE,
    `The Content-Encoding ${quote(header)} is not supported. Use one of gzip, deflate and br, or none.`,
    { headers: { 'accept-encoding': 'gzip, deflate, br' } },
  );
}

/** Inflates off the main thread. Gives `undefined` as soon as the output passes `maxBytes`. */
export async function decompress(bytes: Buffer, codings: string[], maxBytes: number): Promise<Buffer | undefined> {
  const zlib = await (loadingZlib ??= import('node:zlib'));
  const options = { maxOutputLength: Math.min(maxBytes + 1, constants.MAX_LENGTH) };
  for (const coding of codings) {
    if (bytes.length === 0) break;
    const inflate = hasZlibHeader(bytes) ? zlib.inflate : zlib.inflateRaw;
    const undo = coding === 'br' ? zlib.brotliDecompress : coding === 'deflate' ? inflate : zlib.gunzip;
    try {
      bytes = await promisify<Buffer, typeof options, Buffer>(undo)(bytes, options);
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return undefined;
      const detail = `The body is not valid ${coding} data: ${(cause as Error).message}.`;
      throw new HttpError(Status.BAD_REQUEST, detail, { cause });
    }
    if (bytes.length > maxBytes) return undefined;
  }
  return bytes;
}

/** `deflate` means the zlib format (RFC 1950), but some clients send the raw stream under that name. */
function hasZlibHeader(bytes: Buffer): boolean {
  return bytes.length >= 2 && (bytes[0]! & 0x0f) === 8 && bytes.readUInt16BE(0) % 31 === 0;
}
