import type { DecoratorSite } from '../decorators/site.js';
import { MortiseError } from '../errors.js';
import type { ForwardRef, InjectionToken, Token } from './token.js';

type TokenRef = Token | ForwardRef<Token>;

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

/**
 * `unknown` if a function or a constructor has a parameter for each of the arguments, and otherwise a type that it
 * does not fit. Assignability alone lets a function ignore the last arguments.
 */
export type TakesAll<Callable, Args extends readonly unknown[]> = Callable extends
  ((...args: infer Parameters) => unknown) | (abstract new (...args: infer Parameters) => unknown)
  ? keyof Args extends keyof Parameters
    ? unknown
    : number extends Parameters['length']
      ? unknown
      : { 'the list has more entries than there are parameters': Args['length'] }
  : unknown;

/** What `@injectable(...list)` demands of a class or, as a standard decorator, of a method. */
type Demand<Target, Context, Args extends unknown[]> = Context extends string | symbol
  ? unknown
  : Context extends { readonly kind: 'method' }
    ? ((...args: Args) => unknown) & TakesAll<Target, Args>
    : [Target, Context] extends [HiddenConstructor<Target>, { readonly kind: 'class' } | undefined]
      ? unknown
      : (abstract new (...args: Args) => unknown) & TakesAll<Target, Args>;

/** The compiler does not show a protected constructor's parameters, so its list cannot be checked. */
type HiddenConstructor<Target> = Target extends abstract new (...args: never) => unknown
  ? never
  : { prototype: object };

/** It has one signature for every use, since with overloads the compiler's message would begin with the wrong one. */
export type ListDecorator<Args extends unknown[]> = <Target, Context = undefined, Method = unknown>(
  target: Target extends Demand<Target, Context, Args> ? Target : NoInfer<Demand<Target, Context, Args>>,
  context?: Context,
  descriptor?: { value?: Method } & { value?: ((...args: Args) => unknown) & NoInfer<TakesAll<Method, Args>> },
) => void;

const LIST = Symbol('dependency list');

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
  Reflect.defineMetadata(LIST, list, site.target, site.member!);
}

/** The list that this very class has for its constructor, or with `key` for a method. */
export function ownList(owner: object, key?: string | symbol): readonly unknown[] | undefined {
  return Reflect.getOwnMetadata(LIST, owner, key!) as unknown[] | undefined;
}
