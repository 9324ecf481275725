/** A loose object, such as a request's parameters. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- values are text, lists or what validation made of them
export type AnyObj = Record<string, any>;

// Objects made straight from `Object.create(null)` are slow hash tables; those that inherit from one are not.
const Dictionary = function () {} as unknown as { new (): AnyObj; prototype: object };
Dictionary.prototype = Object.freeze(Object.create(null) as object);

/** An object for keys that a client chooses. It inherits nothing, so `__proto__` and `constructor` are plain keys. */
export function dictionary(): AnyObj {
  return new Dictionary();
}
