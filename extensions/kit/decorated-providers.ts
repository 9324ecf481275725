import { type Class, type MemberKey, type ModuleRef, type ProviderRef, tokenName } from 'mortise';
import type { DecoratorStore } from './decorator-store.js';
import { withMethods } from './with-methods.js';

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
 *   for (const { values, call } of bind(providerInstance(ctx, provider))) bus.on(values, call);
 * }
 */
export function decoratedProviders<T>(store: DecoratorStore<T>, modules: readonly ModuleRef[]): DecoratedProvider<T>[] {
  const found: DecoratedProvider<T>[] = [];
  const proxies = new WeakSet<object>();
  for (const provider of modules.flatMap((module) => module.providers)) {
    // An alias gives an instance that is found through its own provider.
    if (provider.kind === 'alias') continue;
    const type = provider.useClass ?? provider.token;
    const methods = store.members(type);
    if (methods.size > 0 && provider.active) found.push(describe(provider, type as Class, methods, proxies));
  }
  return found;
}

function describe<T>(
  provider: ProviderRef,
  type: Class,
  methods: Map<MemberKey, T[]>,
  proxies: WeakSet<object>,
): DecoratedProvider<T> {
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
    if (typeof instance !== 'object' || instance === null || proxies.has(instance)) return instance;
    // `module.decorate` passes every item of a multi token, and so the instances of other providers too.
    if (provider.multi && provider.useClass && Reflect.getPrototypeOf(instance) !== type.prototype) return instance;
    const wrapped = new Map(bind(instance).map((method) => [method.member, wrapper(method)]));
    if (wrapped.size === 0) return instance;
    const proxy = withMethods(instance, wrapped);
    proxies.add(proxy);
    return proxy;
  };
  return { provider, type, methods, bind, wrap };
}
