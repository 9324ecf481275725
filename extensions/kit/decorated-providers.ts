import { type Class, type ModuleRef, type ProviderRef, tokenName } from 'mortise';
import type { MemberKey } from './decorator-site.js';
import type { DecoratorStore } from './decorator-store.js';

type Method = (...args: unknown[]) => unknown;

/** A decorated method of one instance. */
export interface BoundMethod<T> {
  readonly member: MemberKey;
  /** As messages show it: `Reports.send`. */
  readonly name: string;
  /** What its decorators stored. There is at least one. */
  readonly values: readonly T[];
  /** Calls the method on the instance. */
  readonly call: Method;
}

/** A provider in force whose class has decorated methods. */
export interface DecoratedProvider<T> {
  readonly provider: ProviderRef;
  /** The class that it constructs or, for a factory or a value, the class that is its token. */
  readonly type: Class;
  readonly methods: ReadonlyMap<MemberKey, readonly T[]>;
  /** The decorated methods of the provider's instance. A value of another class, such as a test's fake, has none. */
  readonly bind: (instance: unknown) => BoundMethod<T>[];
  /**
   * A stand-in for the instance, for `module.decorate`, in which each decorated method is what `wrapper` makes of it.
   * The instance is unchanged, so its calls of its own methods are not wrapped.
   */
  readonly wrap: <Instance>(instance: Instance, wrapper: (method: BoundMethod<T>) => Method) => Instance;
}

/**
 * Finds the providers in force, at every level, whose methods have a store's decorator. It builds nothing.
 *
 * @example
 * for (const { provider, bind } of decoratedProviders(EVENTS, ctx.modules)) {
 *   for (const { values, call } of bind(await provider.module.get(provider.token))) bus.on(values, call);
 * }
 */
export function decoratedProviders<T>(store: DecoratorStore<T>, modules: readonly ModuleRef[]): DecoratedProvider<T>[] {
  const found: DecoratedProvider<T>[] = [];
  for (const provider of modules.flatMap((module) => module.providers)) {
    // An alias gives an instance that is found through its own provider.
    if (provider.kind === 'alias') continue;
    const type = provider.useClass ?? provider.token;
    const methods = store.members(type);
    if (methods.size > 0 && provider.active) found.push(describe(provider, type as Class, methods));
  }
  return found;
}

function describe<T>(provider: ProviderRef, type: Class, methods: Map<MemberKey, T[]>): DecoratedProvider<T> {
  const bind = (instance: unknown): BoundMethod<T>[] => {
    if (typeof instance !== 'object' || instance === null) return [];
    if (provider.kind === 'value' && !(instance instanceof type)) return [];
    return [...methods].flatMap(([member, values]) => {
      if (typeof Reflect.get(instance, member) !== 'function') return [];
      // Looked up at each call, so that a method which a test stubs later is the one that runs.
      const call: Method = (...args) => Reflect.apply(Reflect.get(instance, member) as Method, instance, args);
      return { member, name: `${tokenName(type)}.${String(member)}`, values, call };
    });
  };
  const wrap: DecoratedProvider<T>['wrap'] = (instance, wrapper) => {
    const wrapped = new Map(bind(instance).map((method) => [method.member, wrapper(method)]));
    return wrapped.size > 0 ? withMethods(instance as typeof instance & object, wrapped) : instance;
  };
  return { provider, type, methods, bind, wrap };
}

/** Other methods and accessors run on the instance itself, because a proxy has none of its `#private` fields. */
function withMethods<T extends object>(instance: T, replaced: ReadonlyMap<MemberKey, Method>): T {
  const bound = new WeakMap<object, unknown>();
  return new Proxy(instance, {
    get(target, member): unknown {
      const value: unknown = replaced.get(member) ?? Reflect.get(target, member);
      const isMethod = typeof value === 'function' && member !== 'constructor' && !Object.hasOwn(target, member);
      if (!isMethod || replaced.has(member)) return value;
      if (!bound.has(value)) bound.set(value, value.bind(target));
      return bound.get(value);
    },
    set: (target, member, value) => Reflect.set(target, member, value),
  });
}
