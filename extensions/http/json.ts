import { MortiseError } from 'mortise';

const FIXES: Readonly<Record<string, string>> = {
  Map: 'Send `Object.fromEntries(map)`.',
  Set: 'Send `[...set]`.',
  Error: 'Throw it, or send the members that the client should see.',
};

/**
 * Gives the JSON that `Res` sends by default. It is `JSON.stringify`, except that it throws if the value as a whole
 * would be lost, as a `Map` or `NaN` would. With `bigInts`, a `bigint` is written exactly and not refused.
 */
export function stringifyJson(data: unknown, options?: { readonly bigInts?: boolean }): string {
  let json: string | undefined;
  try {
    json = JSON.stringify(data);
  } catch (error) {
    if (!(options?.bigInts && error instanceof TypeError && error.message.includes('BigInt'))) throw error;
    json = stringifyWithBigInts(data);
  }
  if (json === undefined) throw new TypeError(`A ${typeof data} cannot be sent as JSON.`);
  const isOrdinary = data === null || Object.getPrototypeOf(data) === Object.prototype || Array.isArray(data);
  const lost = isOrdinary ? undefined : lostType(data, json);
  if (lost === undefined) return json;
  const fix = FIXES[lost] ?? 'Convert it to plain data, or give its class a `toJSON` method.';
  throw new MortiseError('UNSENDABLE_VALUE', `The answer is of type ${lost}, which JSON would lose. ${fix}`);
}

/** Node.js 20 has no `JSON.rawJSON`, so each bigint is written as a string with a mark that no data can guess. */
function stringifyWithBigInts(data: unknown): string {
  const mark = crypto.randomUUID();
  const json = JSON.stringify(data, (_, value: unknown) =>
    typeof value === 'bigint' || value instanceof BigInt ? `${mark}${value.toString()}` : value,
  );
  return json.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');
}

/** The name of the value's type, if `json` does not hold its content. */
function lostType(data: unknown, json: string): string | undefined {
  if (json === 'null' && (typeof data === 'number' || data instanceof Number)) return `number (${Number(data)})`;
  if (json === 'null' && data instanceof Date) return 'Date (invalid)';
  if (typeof data !== 'object' || data === null || 'toJSON' in data) return undefined;
  const isCollection = data instanceof Map || data instanceof Set || ArrayBuffer.isView(data);
  if (!isCollection && json !== '{}') return undefined;
  const tag = Object.prototype.toString.call(data).slice('[object '.length, -1);
  if (tag !== 'Object') return tag;
  return Symbol.iterator in data || hasOnlyGetters(data) ? data.constructor?.name || tag : undefined;
}

/** Whether it is an instance that shows its state through its class's getters alone, which JSON does not read. */
function hasOnlyGetters(instance: object): boolean {
  if (Object.keys(instance).length > 0) return false;
  const parentOf = (object: object): object | null => Object.getPrototypeOf(object) as object | null;
  for (let type = parentOf(instance); type && parentOf(type); type = parentOf(type)) {
    if (Object.values(Object.getOwnPropertyDescriptors(type)).some((member) => 'get' in member)) return true;
  }
  return false;
}
