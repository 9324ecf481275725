/** An object whose keys a client chose. */
export type Fields = Record<string, unknown>;

export function isFields(value: unknown): value is Fields {
  if (typeof value !== 'object' || value === null) return false;
  return !Array.isArray(value) && !(value instanceof Blob) && !ArrayBuffer.isView(value);
}

export function getOwn(fields: Fields, key: string): unknown {
  return Object.hasOwn(fields, key) ? fields[key] : undefined;
}

/** Assigning to `__proto__` would change the prototype. */
export function setOwn(fields: Fields, key: string, value: unknown): void {
  if (key !== '__proto__') fields[key] = value;
  else Object.defineProperty(fields, key, { value, writable: true, enumerable: true, configurable: true });
}

/** A repeated key gives an array, as in a query. */
export function addOwn(fields: Fields, key: string, value: unknown): void {
  const earlier = getOwn(fields, key);
  if (!Array.isArray(earlier)) setOwn(fields, key, earlier === undefined ? value : [earlier, value].flat());
  else for (const item of [value].flat()) earlier.push(item);
}

/** Removes a key and gives its value. */
export function takeOwn(fields: Fields, key: string): unknown {
  const value = getOwn(fields, key);
  delete fields[key];
  return value;
}
