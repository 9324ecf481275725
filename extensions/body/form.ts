import { type AnyObj, type HttpLimits, parseUrlEncoded } from 'mortise/http';
import { type Charset, charsetNamed, detectCharset, refuseBytes, unescapeBytes, UTF_8 } from './charset.js';

/** A browser fills a hidden field of this name with the charset that it sends the form in. */
const CHARSET_FIELD = /(?:^|&)_charset_=([\w-]+)/;
const NOT_PLAIN = /[^ -$&-~]/;

/** Parses `application/x-www-form-urlencoded`. Escapes and raw bytes are both in the form's charset. */
export async function parseForm(bytes: Buffer, label: string | undefined, limits: HttpLimits): Promise<AnyObj> {
  const [charset, text] = await asByteText(bytes, label);
  return parseUrlEncoded(withoutFinalLineBreaks(text), 'formKeys', limits, (piece) =>
    NOT_PLAIN.test(piece) ? (charset.decode(unescapeBytes(piece)) ?? refuseBytes('The form', charset)) : piece,
  );
}

/** The form with one byte a character, in a charset where `&`, `=` and `%` are what they are in ASCII. */
async function asByteText(bytes: Buffer, label: string | undefined): Promise<[Charset, string]> {
  const [charset, content] = await detectCharset(bytes, label);
  if (charset.name.startsWith('utf-16')) {
    return [UTF_8, Buffer.from(charset.decode(content) ?? refuseBytes('The form', charset)).toString('latin1')];
  }
  const text = content.toString('latin1');
  const isStated = label !== undefined || content.length < bytes.length;
  return [isStated ? charset : await charsetNamed(CHARSET_FIELD.exec(text)?.[1]), text];
}

/** Encoders escape a value's line breaks, so bare ones at the end come from the file or the `echo` that held the form. */
function withoutFinalLineBreaks(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\n' || text[end - 1] === '\r') end--;
  return text.slice(0, end);
}
