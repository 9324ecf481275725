// Browsers escape no backslash, and in Shift_JIS or Big5 its byte also ends letters such as 表. So if a quoted value
// does not end properly when it is read with escapes, it is read without them.
const PARAMETER =
  /;\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"(?=\s*(?:\([^"]*?\)\s*)?(?:;|$)|[^"]*$)|"([^"]*)"|([^;]*))/g;
const QUOTE_LENGTH = 60;

/** A header such as `Content-Type`. The value and the names of its parameters are in lower case. */
export interface HeaderValue {
  readonly value: string;
  readonly parameters: ReadonlyMap<string, string>;
}

/** Lenient where `util.MIMEType` is strict: it takes spaces around `=`, and the bare backslashes of a Windows path. */
export function parseHeaderValue(header = ''): HeaderValue {
  const parameters = new Map<string, string>();
  for (const [, name, quoted, literal, bare] of header.matchAll(PARAMETER)) {
    const key = name!.toLowerCase();
    if (!parameters.has(key)) parameters.set(key, quoted?.replace(/\\(["\\])/g, '$1') ?? literal ?? bare!.trim());
  }
  return { value: header.split(';', 1)[0]!.trim().toLowerCase(), parameters };
}

/** A client's text for an error message, cut short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > QUOTE_LENGTH ? `${text.slice(0, QUOTE_LENGTH)}…` : text);
}
