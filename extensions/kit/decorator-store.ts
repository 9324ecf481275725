import {
  type AnyDecorator,
  applyPendingDecorators,
  createDecorator,
  type DecoratorSite,
  type Feature,
  type MemberKey,
  MortiseError,
  type Token,
} from 'mortise';
import { prototypeOf } from './prototype-of.js';

/** What a `DecoratorStore` takes. */
export interface DecoratorStoreOptions {
  /** Whether a subclass's values on a class or member follow its ancestors', or take their place. Default: `accumulate`. */
  readonly inheritance?: 'accumulate' | 'replace';
  /** Where the decorator may go. Anywhere else, a static member included, throws `MISPLACED_DECORATOR`. Default: anywhere. */
  readonly on?: readonly ('class' | 'method' | 'accessor' | 'property')[];
  /** Marked on each decorated class, so that a use which no extension claims is reported. */
  readonly feature?: Feature;
}

/** One use of a decorator. */
export interface StoredValue<T> {
  readonly value: T;
  readonly site: DecoratorSite;
}

/** The values on a class are under the key `undefined`. */
type ValuesByMember<T> = Map<MemberKey | undefined, StoredValue<T>[]>;

/**
 * Makes decorators that store a value on a class or a member, and reads the values back. A subclass inherits them, so
 * they outlast another decorator that wraps the class in a subclass or a `Proxy`. Values come in the order written, an
 * ancestor's first.
 *
 * @example
 * const EVENTS = new DecoratorStore<string>('@onEvent()', { on: ['method'] });
 * export const onEvent = (name: string): DualMethodDecorator => EVENTS.decorator(name);
 * EVENTS.members(Mailer); // Map { 'welcome' => ['user.created'] }
 */
export class DecoratorStore<T> {
  readonly #values = new WeakMap<object, ValuesByMember<T>>();
  readonly #staticValues = new WeakMap<object, ValuesByMember<T>>();

  constructor(
    /** The decorator, as messages show it. */
    readonly name: string,
    readonly options: DecoratorStoreOptions = {},
  ) {}

  /** A decorator that stores the value. */
  decorator(value: T): AnyDecorator {
    return this.decoratorFrom(() => value);
  }

  /** A decorator whose value depends on where it is written. `valueAt` may throw, to refuse the place. */
  decoratorFrom(valueAt: (site: DecoratorSite) => T): AnyDecorator {
    return createDecorator((site) => {
      this.#assertPlace(site);
      const stored = { value: valueAt(site), site };
      const table = site.isStatic ? this.#staticValues : this.#values;
      const prototype = prototypeOf(site.type)!;
      const own: ValuesByMember<T> = table.get(prototype) ?? new Map<MemberKey, StoredValue<T>[]>();
      // Decorators run from the bottom up, so each goes in front of those that have run.
      table.set(prototype, own.set(site.member, [stored, ...(own.get(site.member) ?? [])]));
      this.options.feature?.mark(site.type, site.member);
    });
  }

  /** The values on a class or, given its name, on one of its instance members. */
  get(type: Token, member?: MemberKey): T[] {
    return valuesOf(this.entries(type, member));
  }

  /** As `get`, with where each value was written. */
  entries(type: Token, member?: MemberKey): StoredValue<T>[] {
    let found: StoredValue<T>[] = [];
    for (const prototype of ancestry(type)) found = this.#merge(found, this.#values.get(prototype)?.get(member));
    return found;
  }

  /**
   * The values on each decorated member, an ancestor's members first. One that a subclass decorates again keeps its
   * ancestor's position. `isStatic` gives the static members instead.
   */
  members(type: Token, { isStatic }: { readonly isStatic?: boolean } = {}): Map<MemberKey, T[]> {
    const table = isStatic ? this.#staticValues : this.#values;
    const found = new Map<MemberKey, T[]>();
    for (const prototype of ancestry(type)) {
      for (const [member, own] of table.get(prototype) ?? []) {
        if (member !== undefined) found.set(member, this.#merge(found.get(member) ?? [], valuesOf(own)));
      }
    }
    return found;
  }

  #merge<Item>(inherited: Item[], own: readonly Item[] | undefined): Item[] {
    if (!own) return inherited;
    return this.options.inheritance === 'replace' ? [...own] : [...inherited, ...own];
  }

  #assertPlace({ kind, isStatic, name }: DecoratorSite): void {
    const { on } = this.options;
    if (!on || (!isStatic && on.some((place) => place === kind))) return;
    const places = on.map((place) => (place === 'class' ? 'a class' : `an instance ${place}`)).join(' or ');
    throw new MortiseError('MISPLACED_DECORATOR', `${name} has ${this.name}. Put that on ${places}.`);
  }
}

function valuesOf<T>(stored: readonly StoredValue<T>[]): T[] {
  return stored.map(({ value }) => value);
}

/** The prototypes of a class's ancestors, and then its own. */
function ancestry(type: Token): object[] {
  applyPendingDecorators(type);
  const prototypes: object[] = [];
  for (let at = prototypeOf(type) ?? null; at; at = Reflect.getPrototypeOf(at)) prototypes.unshift(at);
  return prototypes;
}
