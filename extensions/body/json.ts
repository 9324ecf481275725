import { HttpError, type HttpLimits, Status } from 'mortise/http';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

/** `JSON.parse` defines keys and does not assign them, so `__proto__` is an own key like any other. */
export function parseJson(text: string, limits: HttpLimits): unknown {
  if (nestsDeeper(text, limits.jsonDepth)) throw HttpError.overLimit('jsonDepth', limits);
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trim() === '') return undefined;
    // The engine's message quotes only a few characters around the mistake.
    throw new HttpError(Status.BAD_REQUEST, `The body is not valid JSON: ${(error as Error).message}.`);
  }
}

/** Looks at the text, so that nothing is built for a body that is refused. */
function nestsDeeper(text: string, limit: number): boolean {
  // Each level takes two characters.
  if (text.length <= 2 * limit) return false;
  for (let at = 0, depth = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = endOfString(text, at);
    else if (code === CLOSE_BRACKET || code === CLOSE_BRACE) depth--;
    else if ((code === OPEN_BRACKET || code === OPEN_BRACE) && ++depth > limit) return true;
  }
  return false;
}

function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}
