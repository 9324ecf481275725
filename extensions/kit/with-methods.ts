import type { MemberKey } from 'mortise';

/** A proxy for an instance in which some methods are replaced, and everything else reaches the instance. */
export function withMethods<T extends object>(instance: T, replaced: ReadonlyMap<MemberKey, unknown>): T {
  const bound = new WeakMap<object, unknown>();
  // The target is not the instance, because a proxy may not replace a frozen property of its target.
  return new Proxy(Object.create(Reflect.getPrototypeOf(instance)) as T, {
    get(_target, member): unknown {
      if (replaced.has(member)) return replaced.get(member);
      const value: unknown = Reflect.get(instance, member);
      if (typeof value !== 'function' || member === 'constructor' || Object.hasOwn(instance, member)) return value;
      // A method must run on the instance, because the proxy has none of its `#private` fields.
      if (!bound.has(value)) bound.set(value, value.bind(instance));
      return bound.get(value);
    },
    set: (_target, member, value) => Reflect.set(instance, member, value),
    has: (_target, member) => Reflect.has(instance, member),
    deleteProperty: (_target, member) => Reflect.deleteProperty(instance, member),
    ownKeys: () => Reflect.ownKeys(instance),
    getOwnPropertyDescriptor(_target, member): PropertyDescriptor | undefined {
      const descriptor = Reflect.getOwnPropertyDescriptor(instance, member);
      return descriptor && { ...descriptor, configurable: true };
    },
  });
}
