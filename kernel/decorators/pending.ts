import { memoize } from '../collections.js';
import type { Class, Token } from '../di/token.js';

type Work = (type: Class) => void;

// Without this symbol, tsc gives a standard decorator no `context.metadata`. esbuild, swc and Babel fall back on this
// registered one, so classes that they compiled agree with it whichever loads first.
const symbols = Symbol as { metadata?: symbol };
symbols.metadata ??= Symbol.for('Symbol.metadata');

/** By `context.metadata`, which becomes the class's `Symbol.metadata` once the class is defined. */
const pending = new WeakMap<object, Work[]>();
let hasDeferred = false;

/** Keeps a standard member decorator's work until its class is known. */
export function defer(metadata: object, work: Work): void {
  hasDeferred = true;
  memoize(pending, metadata, () => []).push(work);
}

export function runDeferred(metadata: object, type: Class): void {
  const queue = pending.get(metadata);
  if (!queue) return;
  // The work may itself read the class, and must not start again when it does.
  pending.delete(metadata);
  for (const [index, work] of queue.entries()) {
    try {
      work(type);
    } catch (error) {
      // A refused class stays refused, and is never seen with half of its decorators.
      pending.set(metadata, queue.slice(index));
      throw error;
    }
  }
}

/**
 * Applies the standard decorators on the members of a class and of its ancestors, if they still wait for their class.
 * Call it before you read what a decorator from `createDecorator` has recorded. A `DecoratorStore` does so itself.
 */
export function applyPendingDecorators(type: Token): void {
  if (!hasDeferred || typeof type !== 'function') return;
  applyPendingDecorators(Object.getPrototypeOf(type) as Token);
  // A decorator may have put another function, with the same prototype, in the class's place.
  const original = (type.prototype as object | undefined)?.constructor;
  if (original !== type && original?.prototype === type.prototype) applyPendingDecorators(original as Token);
  const key = symbols.metadata!;
  if (Object.hasOwn(type, key)) runDeferred(Reflect.get(type, key) as object, type as Class);
}
