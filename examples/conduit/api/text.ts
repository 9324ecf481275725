/** A schema for text that must hold more than white space. */
export const NOT_BLANK = { minLength: 1, pattern: '\\S' };

/** PostgreSQL refuses a NUL, and UTF-8 has no way to write half of a surrogate pair. */
export function isStorable(text: string): boolean {
  return !/[\0\p{Surrogate}]/u.test(text);
}
