import type { Feature } from '../extensions/feature.js';
import type { LevelName } from './levels.js';
import type { Use } from './provider.js';

/** A class that can be constructed. */
export type Class<T = unknown> = new (...args: never[]) => T;

/** What a provider is known by: a class, abstract or not, or an `InjectionToken`. Compared by reference. */
export type Token<T = unknown> = (abstract new (...args: never[]) => T) | InjectionToken<T>;

export interface TokenOptions {
  /** The module that gives the token its meaning. Errors suggest importing it, and multi providers need it. */
  readonly owner?: () => Class;
  /** The same for a token that cannot import its module. Its multi providers need an extension to claim this. */
  readonly feature?: Feature;
  /**
   * The provider for a consumer that sees no other. At `App`, the default level, all consumers share one instance. At
   * any other, each module that asks has its own. It is built only if something asks.
   */
  readonly default?: Use & { readonly level?: LevelName };
}

/**
 * A token for a value that has no class of its own.
 *
 * @example const DATABASE_URL = new InjectionToken<string>('DATABASE_URL');
 */
export class InjectionToken<T = unknown> {
  declare protected readonly valueType: T;

  constructor(
    readonly description: string,
    readonly options: TokenOptions = {},
  ) {}

  toString(): string {
    return this.description;
  }
}

/** A reference that is read at start-up and not where it is written. See `forwardRef`. */
export class ForwardRef<T = unknown> {
  #target: T | undefined;

  constructor(private readonly read: () => T) {}

  /** Read once, so that `forwardRef(() => X.withParams())` stays one module instance. */
  get target(): T {
    return (this.#target ??= this.read());
  }
}

/**
 * Refers to a token or a module that is defined later.
 *
 * @example constructor(@inject(forwardRef(() => Mailer)) mailer: Pick<Mailer, 'send'>) {}
 */
export function forwardRef<T>(read: () => T): ForwardRef<T> {
  return new ForwardRef(read);
}

export function unwrap<T>(value: T | ForwardRef<T>): T {
  return value instanceof ForwardRef ? value.target : value;
}

export function isToken(value: unknown): value is Token {
  return typeof value === 'function' || value instanceof InjectionToken;
}

/** A token's name, as messages show it. */
export function tokenName(token: Token): string {
  if (token instanceof InjectionToken) return token.description;
  if (token.name) return token.name;
  // Mixins and wrapping decorators return classes with no name. The user knows them by the class inside.
  for (let prototype = token.prototype as object | null; prototype; prototype = Reflect.getPrototypeOf(prototype)) {
    const { name } = prototype.constructor ?? {};
    if (name && name !== 'Object') return `(anonymous subclass of ${name})`;
  }
  return '(anonymous class)';
}
