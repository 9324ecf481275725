import type { Class } from './token.js';

const COMMENT = /\/\/.*|\/\*[^]*?\*\//;
const STRING = /(['"`])(?:\\[^]|(?!\1)[^\\])*\1/;
// A slash begins a pattern only where an operand is due.
const PATTERN = /\/(?<=(?:[(,=:[!&|?{;>]|return)\s*\/)(?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[\n])+\//;
const NOT_CODE = new RegExp([COMMENT, STRING, PATTERN].map(({ source }) => source).join('|'), 'g');

/**
 * The text of a class's own constructor parameters. Only the source tells `()`, `(retries = 3)` and `(...args)` from no
 * constructor, since `length` is 0 for them all. It is `undefined` where the arguments may pass straight through, and
 * where the source cannot be read with certainty.
 */
export function parametersOf(type: Class): string | undefined {
  const code = sourceOf(type).replaceAll(NOT_CODE, ' ');
  if (/\barguments\b|\[native code\]/.test(code)) return undefined;
  const isClass = code.startsWith('class');
  const opened: RegExpExecArray[] = [];
  let parameters: string | undefined;
  for (const bracket of code.matchAll(/(?:(?<![.#\w$])constructor\s*)?\(|[{})]/g)) {
    if (bracket[0] !== ')' && bracket[0] !== '}') {
      opened.push(bracket);
      continue;
    }
    const opening = opened.pop();
    if (!opening) return undefined;
    const isOwn = isClass ? opened.length === 1 && opening[0].startsWith('constructor') : opened.length === 0;
    if (isOwn) parameters ??= code.slice(opening.index + opening[0].length, bracket.index).trim();
  }
  return opened.length === 0 ? parameters : undefined;
}

export function sourceOf(type: Class): string {
  return Function.prototype.toString.call(type);
}
