import type { Class, ForwardRef, Token } from './token.js';

export type TokenRef<T = unknown> = Token<T> | ForwardRef<Token<T>>;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `deps` decides the parameters, which no type can follow
type FactoryFunction<T> = (...args: any[]) => T | PromiseLike<T>;
type Factory<T> = FactoryFunction<T> | readonly [Class, FactoryFunction<T>];
export type FactoryDependency = TokenRef | { readonly token: TokenRef; readonly optional?: boolean };

interface ProviderOptions {
  /** Gathers all providers of the token into an array. */
  readonly multi?: boolean;
  /** Marks a default, which any other provider of the token replaces without a collision. */
  readonly fallback?: boolean;
}

interface FactoryOptions<T> {
  /** Closes what the factory made, in place of its `onDispose`. It is for a thing that has none, such as a `pg` pool. */
  dispose?(instance: T): unknown;
}

/** The part of a provider that says where its value comes from. */
export type Use =
  | { readonly useClass: Class | ForwardRef<Class> }
  | { readonly useValue: unknown }
  | { readonly useToken: TokenRef }
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- an object literal cannot tie `dispose` to the factory
  | ({ readonly useFactory: Factory<unknown>; readonly deps?: readonly FactoryDependency[] } & FactoryOptions<any>);

/** How a token gets its value. A class alone provides itself. */
export type Provider = Class | ForwardRef<Class> | ({ readonly token: TokenRef } & ProviderOptions & Use);

/** What one provider gives: the token's type or, for a multi token, one item of it. */
type Provided<T> = NoInfer<T extends readonly (infer Item)[] ? T | Item : T>;

/**
 * Builds a list of providers, checking each against its token's type.
 *
 * @example providersPerApp: new Providers().useValue(PORT, 3000).useClass(Mailer, SmtpMailer)
 */
export class Providers implements Iterable<Provider> {
  readonly #providers: Provider[] = [];

  /** Provides a value that exists already. Its `onInit` and `onDispose` are not called. */
  useValue<T>(token: Token<T>, useValue: Provided<T>, options?: ProviderOptions): this {
    return this.#add({ token, useValue, ...options });
  }

  /** Provides an instance of a class. */
  useClass<T>(token: Token<T>, useClass: Class<Provided<T>>, options?: ProviderOptions): this {
    return this.#add({ token, useClass, ...options });
  }

  /** Provides the same instance as another token. */
  useToken<T>(token: Token<T>, useToken: TokenRef<Provided<T>>, options?: ProviderOptions): this {
    return this.#add({ token, useToken, ...options });
  }

  /** Provides what a function, or a `[Class, method]` pair, returns or resolves to. */
  useFactory<T>(
    token: Token<T>,
    useFactory: Factory<Provided<T>>,
    deps?: readonly FactoryDependency[],
    options?: ProviderOptions & FactoryOptions<Provided<T>>,
  ): this {
    return this.#add({ token, useFactory, deps, ...options });
  }

  [Symbol.iterator](): Iterator<Provider> {
    return this.#providers.values();
  }

  #add(provider: Provider): this {
    this.#providers.push(provider);
    return this;
  }
}
