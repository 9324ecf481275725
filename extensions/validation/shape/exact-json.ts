import { parseAsWritten } from '../convert/index.js';
import { isObject } from '../schemas/parts.js';

/** Parses JSON that was written here. An integer that a `number` would not print back becomes a `bigint`. */
export function parseExactly(json: string): unknown {
  return withBigInts(JSON.parse(json), parseAsWritten(json));
}

function withBigInts(value: unknown, written: unknown): unknown {
  if (typeof value === 'number' && typeof written === 'string')
    return String(value) === written ? value : BigInt(written);
  if (!isObject(value) || !isObject(written)) return value;
  for (const key of Object.keys(value)) value[key] = withBigInts(value[key], written[key]);
  return value;
}
