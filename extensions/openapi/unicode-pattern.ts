/** An escape, with the braces that belong to it. */
const ESCAPE = String.raw`\\[pP]\{[\w=]+\}|\\u\{[\da-fA-F]+\}|\\[^]`;
const TOKEN = new RegExp(String.raw`${ESCAPE}|\[(?:\\[^]|[^\\\]])*\]|\{\d+(?:,\d*)?\}|[{}\]]`, 'gu');
const CLASS_TOKEN = new RegExp(String.raw`\\x[\da-fA-F]{2}|\\u[\da-fA-F]{4}|\\c[A-Za-z]|${ESCAPE}|[^]`, 'gu');
/** An escape that Unicode mode refuses, of what is neither a letter nor a digit. */
const NEEDLESS_ESCAPE = /^\\[^A-Za-z\d^$\\.*+?()[\]{}|/]$/u;
const SET_ESCAPE = /^\\[dDsSwWpP]/;
/** The ends of the text, as Ruby, Python, Java and PCRE write them. */
const ANCHORS = new Map([
  ['\\A', '^'],
  ['\\z', '$'],
  ['\\Z', '$'],
]);

/**
 * Respells a pattern for Unicode mode, which JSON Schema asks for and which refuses harmless things such as `\-`. Leaving
 * that mode instead would make `\p{L}` mean the text `p{L}`. A pattern that cannot be mended is returned as it is.
 */
export function unicodePattern(pattern: string): string {
  if (patternProblem(pattern) === undefined) return pattern;
  const respelled = pattern.replace(TOKEN, (token) => {
    if (token.length === 1) return `\\${token}`;
    if (token.startsWith('[')) return respelledClass(token);
    return NEEDLESS_ESCAPE.test(token) ? unescaped(token) : (ANCHORS.get(token) ?? token);
  });
  return patternProblem(respelled) === undefined ? respelled : pattern;
}

export function patternProblem(pattern: string): string | undefined {
  try {
    new RegExp(pattern, 'u');
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

/** These could join what is before them, as in `(?\=` or `{1\,2}`, so they stay escaped, in another way. */
function unescaped(token: string): string {
  const character = token.slice(1);
  return ',:=!<'.includes(character) ? `\\x${character.charCodeAt(0).toString(16)}` : character;
}

function respelledClass(whole: string): string {
  const opening = whole.startsWith('[^') ? '[^' : '[';
  const tokens = whole.slice(opening.length, -1).match(CLASS_TOKEN) ?? [];
  const atom = (token: string): string =>
    token === '-' || token === '\\-' ? '\\-' : NEEDLESS_ESCAPE.test(token) ? token.slice(1) : token;
  let members = '';
  for (let index = 0; index < tokens.length; index++) {
    const [from, dash, to] = [tokens[index]!, tokens[index + 1], tokens[index + 2]];
    members += atom(from);
    if (dash !== '-' || to === undefined) continue;
    // A hyphen beside a set, as in `[\w-.]`, is itself and makes no range.
    members += (SET_ESCAPE.test(from) || SET_ESCAPE.test(to) ? '\\-' : '-') + atom(to);
    index += 2;
  }
  return `${opening}${members}]`;
}
