/** The largest of PostgreSQL's `integer`s. */
export const MAX_ID = 2 ** 31 - 1;

/** The id that a text spells, if a row could have it. */
export function parseId(text: string | undefined): number | undefined {
  return text !== undefined && /^\d+$/.test(text) && Number(text) <= MAX_ID ? Number(text) : undefined;
}
