import { memoize } from '../collections.js';
import type { DecoratorSite, MemberKey } from '../decorators/site.js';
import { MortiseError } from '../errors.js';
import type { TokenRef } from './provider.js';
import type { ForwardRef, InjectionToken } from './token.js';

/** An entry of a dependency list: a token, a `forwardRef`, or what `optional`, `fromSelf` or `skipSelf` makes of one. */
export type ListedDependency = TokenRef | MarkedDependency;

export interface MarkedDependency {
  readonly token: TokenRef;
  readonly optional?: boolean;
  readonly fromSelf?: boolean;
  readonly skipSelf?: boolean;
}

/** The entry with one more mark. */
export type Marked<Entry, Mark> = (Entry extends TokenRef ? { readonly token: Entry } : Entry) & Mark;

/** The arguments that a dependency list gives, as a tuple. */
export type Injected<List extends readonly unknown[]> = { -readonly [Index in keyof List]: EntryValue<List[Index]> };

type EntryValue<Entry> = Entry extends TokenRef
  ? TokenValue<Entry>
  : Entry extends { readonly token: infer Reference }
    ? TokenValue<Reference> | (true extends Entry[keyof Entry & 'optional'] ? undefined : never)
    : never;

type TokenValue<Reference> =
  Reference extends ForwardRef<infer Target>
    ? TokenValue<Target>
    : Reference extends InjectionToken<infer Value>
      ? Value
      : InstanceOf<Reference>;

/** A generic class's `prototype` fits any type arguments. A mere constructor type has no `prototype` to go by. */
type InstanceOf<Type> = Type extends (abstract new (...args: never[]) => infer Instance) & {
  prototype: infer Prototype;
}
  ? unknown extends Prototype
    ? Instance
    : Prototype
  : never;

/** `unknown` if each of the arguments fits its parameter. Otherwise an object type that says what is wrong. */
type ListFault<Params extends readonly unknown[], Args> = Args extends readonly [infer Value, ...infer Later]
  ? Params extends readonly []
    ? { 'the list has more entries than there are parameters': Args }
    : [Value] extends [Params[0]]
      ? ListFault<Params extends readonly [unknown?, ...infer Rest] ? Rest : [], Later>
      : { 'the list does not fit the first of': Params; 'it gives': Value }
  : // An array of entries that have lost their types cannot be checked.
    unknown[] extends Args
    ? unknown
    : Args extends Readonly<Params>
      ? unknown
      : { 'the list has no entry for': Params };

/** The compiler does not show a protected constructor's parameters, so its list cannot be checked. */
type FaultOf<Callable, Args> = Callable extends
  ((...args: infer Params) => unknown) | (abstract new (...args: infer Params) => unknown)
  ? ListFault<Params, Args>
  : Callable extends { readonly prototype: object }
    ? unknown
    : 'A list of dependencies goes on a class or a method.';

/**
 * One signature serves every use, since with overloads the compiler's message would begin with the wrong one. The fault
 * is the type of `this`, which puts it in the message's first lines.
 */
export type ListDecorator<Args> = <Target, Context = undefined, Method = undefined>(
  this: NoInfer<FaultOf<Context extends string | symbol ? Method : Target, Args>>,
  target: Target,
  context?: Context,
  descriptor?: TypedPropertyDescriptor<Method>,
) => void;

// Start-up asks about every handler, and `Reflect.getOwnMetadata` is slower than a map.
const lists = new WeakMap<object, Map<MemberKey | undefined, readonly unknown[]>>();

/**
 * Gives a constructor or a method its dependencies, as `@injectable(...list)` does, for a decorator that takes a list.
 *
 * @example createDecorator((site) => listDependencies(site, [Job, ...deps]))
 */
export function listDependencies(site: DecoratorSite, list: readonly ListedDependency[]): void {
  if (site.kind !== 'class' && site.kind !== 'method') {
    const message = `${site.name} has a list of dependencies, but only parameters are injected. Put it on a class or a method.`;
    throw new MortiseError('MISPLACED_DECORATOR', message);
  }
  memoize(lists, site.target, () => new Map()).set(site.member, list);
}

/** The list that this very class has for its constructor, or with `key` for a method. */
export function ownList(owner: object, key?: MemberKey): readonly unknown[] | undefined {
  return lists.get(owner)?.get(key);
}
