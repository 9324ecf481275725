import 'reflect-metadata';
import { createDecorator, type DualClassDecorator, type DualMethodDecorator } from '../decorators/create-decorator.js';
import { MortiseError } from '../errors.js';
import {
  type Injected,
  type ListDecorator,
  listDependencies,
  type ListedDependency,
  type Marked,
} from './dependency-list.js';
import { type ForwardRef, isToken, type Token } from './token.js';

export interface ParameterMarks {
  token?: Token | ForwardRef<Token>;
  optional?: boolean;
  fromSelf?: boolean;
  skipSelf?: boolean;
}

/** The metadata keys for a constructor's or method's `ParameterMarks`, and for a factory method's name. */
export const MARKS = Symbol('marks');
export const FACTORY_KEY = Symbol('factory key');

function mark(marks: ParameterMarks): ParameterDecorator {
  return (target, key, index) => {
    const parameters = (Reflect.getOwnMetadata(MARKS, target, key!) ?? []) as ParameterMarks[];
    parameters[index] = { ...parameters[index], ...marks };
    Reflect.defineMetadata(MARKS, parameters, target, key!);
  };
}

/** With no entry, a parameter decorator. An entry that is `undefined` comes of an import cycle, which start-up reports. */
function markParameterOrEntry(marks: ParameterMarks, entries: readonly unknown[]): unknown {
  return entries.length === 0 ? mark(marks) : { ...withToken(entries[0]), ...marks };
}

/** An entry of a dependency list in its long form. */
export function withToken(entry: unknown): { readonly token: unknown } {
  return entry instanceof Object && 'token' in entry && !isToken(entry) ? entry : { token: entry };
}

/** Marks a class whose constructor parameters are injected. TypeScript records the types of decorated classes only. */
export function injectable(): DualClassDecorator & DualMethodDecorator;
/**
 * Lists what a constructor's or a method's parameters get, so that no type metadata is needed. The compiler checks the
 * list against the parameters.
 *
 * @example
 * \@injectable(Database, DATABASE_URL, optional(Cache))
 * class Orders {
 *   constructor(db: Database, url: string, cache: Cache | undefined) {}
 * }
 */
export function injectable<const List extends readonly ListedDependency[]>(
  ...list: List
): ListDecorator<Injected<List>>;
export function injectable(...list: ListedDependency[]): unknown {
  return list.length === 0 ? () => {} : createDecorator((site) => listDependencies(site, list));
}

/**
 * Names a parameter's token, for when its type is not that token.
 *
 * @example constructor(@inject(DATABASE_URL) url: string) {}
 */
export function inject(token: Token | ForwardRef<Token>): ParameterDecorator {
  return mark({ token });
}

/** Injects `undefined` when nothing provides the token, so the parameter's default value applies. */
export function optional(): ParameterDecorator;
/** The same for an entry of a dependency list: `@injectable(optional(Cache))`. */
export function optional<const Entry extends ListedDependency>(
  entry: Entry,
): Marked<Entry, { readonly optional: true }>;
export function optional(...entries: unknown[]): unknown {
  return markParameterOrEntry({ optional: true }, entries);
}

/** Seeks the token at the consumer's own level only. */
export function fromSelf(): ParameterDecorator;
/** The same for an entry of a dependency list: `@injectable(fromSelf(Cache))`. */
export function fromSelf<const Entry extends ListedDependency>(
  entry: Entry,
): Marked<Entry, { readonly fromSelf: true }>;
export function fromSelf(...entries: unknown[]): unknown {
  return markParameterOrEntry({ fromSelf: true }, entries);
}

/** Seeks the token from the next longer-lived level outward, so a provider can wrap the one it replaces. */
export function skipSelf(): ParameterDecorator;
/** The same for an entry of a dependency list: `@injectable(skipSelf(Cache))`. */
export function skipSelf<const Entry extends ListedDependency>(
  entry: Entry,
): Marked<Entry, { readonly skipSelf: true }>;
export function skipSelf(...entries: unknown[]): unknown {
  return markParameterOrEntry({ skipSelf: true }, entries);
}

/**
 * Marks a method as a factory. Its parameters, and those of its class's constructor, are injected.
 *
 * @example { token: Pool, useFactory: [Pools, Pools.prototype.open] }
 */
export function factoryMethod(): DualMethodDecorator {
  return createDecorator(({ member, method, name }) => {
    if (!method) throw new MortiseError('MISPLACED_DECORATOR', `${name} has @factoryMethod(). Put that on a method.`);
    Reflect.defineMetadata(FACTORY_KEY, member, method);
  });
}
