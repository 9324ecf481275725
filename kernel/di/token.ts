/** A class that can be constructed. */
export type Class<T = unknown> = new (...args: never[]) => T;

/** What a provider is known by: a class, abstract or not, or an `InjectionToken`. Compared by reference. */
export type Token<T = unknown> = (abstract new (...args: never[]) => T) | InjectionToken<T>;

/**
 * A token for a value that has no class of its own. `owner` is the module that gives the token its meaning: errors
 * suggest importing it, and multi providers of the token stop start-up without it.
 *
 * @example const DATABASE_URL = new InjectionToken<string>('DATABASE_URL');
 */
export class InjectionToken<T = unknown> {
  declare protected readonly valueType: T;

  constructor(
    readonly description: string,
    readonly options: { readonly owner?: () => Class } = {},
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
  return token instanceof InjectionToken ? token.description : token.name || '(anonymous class)';
}
