export const NOT_BLANK = { pattern: '\\S' };
export const EMAIL_LIKE = { pattern: '^[^\\s@]+@[^\\s@]+$' };
/** A name goes into a URL, where one made of dots would mean another path. */
export const NAME_LIKE = { pattern: '[^\\s.]' };

const PLAIN_WORDS = new Map([
  [`must match pattern "${NOT_BLANK.pattern}"`, "can't be blank"],
  [`must match pattern "${EMAIL_LIKE.pattern}"`, 'must be an email address'],
  [`must match pattern "${NAME_LIKE.pattern}"`, "can't be blank or only dots"],
]);

/** Front ends show validation's messages to people, who should not have to read a pattern. */
export function inPlainWords(message: string): string {
  return PLAIN_WORDS.get(message) ?? message;
}

/** PostgreSQL refuses a NUL, and UTF-8 has no way to write half of a surrogate pair. */
export function isStorable(text: string): boolean {
  return !/[\0\p{Surrogate}]/u.test(text);
}
