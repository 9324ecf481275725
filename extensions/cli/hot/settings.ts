import { isDeepStrictEqual } from 'node:util';
import { LoggerConfig } from 'mortise/logger';

const BY_KEYS = new Set<unknown>([null, Object.prototype, Array.prototype, LoggerConfig.prototype]);
const BY_CONTENT = [RegExp, Date, Uint8Array];

/** Compares plain data by its content. A function or an instance may hold hidden state, so it equals only itself. */
export function sameSettings(a: unknown, b: unknown, above: readonly unknown[] = []): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b || above.includes(a)) return false;
  const prototype: unknown = Object.getPrototypeOf(a);
  if (prototype !== Object.getPrototypeOf(b)) return false;
  if (a instanceof URL) return a.href === (b as URL).href;
  if (BY_CONTENT.some((type) => a instanceof type)) return isDeepStrictEqual(a, b);
  const keys = Reflect.ownKeys(a);
  if (!BY_KEYS.has(prototype) || !isDeepStrictEqual(keys, Reflect.ownKeys(b))) return false;
  return keys.every((key) => {
    const [first, second] = [Reflect.getOwnPropertyDescriptor(a, key)!, Reflect.getOwnPropertyDescriptor(b, key)!];
    return first.get === second.get && sameSettings(first.value, second.value, [...above, a]);
  });
}
