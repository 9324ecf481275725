/** Stands before a bigint's digits while they pass through `JSON` as a string. Random, so that no data has it. */
const newMark = (): string => `bigint${Math.random()}`;

/** `JSON.stringify`, with a bigint written as its digits. */
export function stringify(value: unknown): string {
  const mark = newMark();
  const text = JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? mark + item : item));
  return text.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');
}

/** `JSON.parse`, but an integer whose digits a number would change becomes a bigint. */
export function parse(text: string): unknown {
  if (!/[:,[]\s*-?\d{16}|^-?\d{16}/.test(text)) return JSON.parse(text);
  const mark = newMark();
  let inString = false;
  const marked = text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    return !inString && /^-?\d{16,}$/.test(token) && String(Number(token)) !== token ? `"${mark}${token}"` : token;
  });
  return JSON.parse(marked, (_, item: unknown) =>
    typeof item === 'string' && item.startsWith(mark) ? BigInt(item.slice(mark.length)) : item,
  );
}
