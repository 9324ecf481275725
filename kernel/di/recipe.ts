import { MortiseError, undefinedClass } from '../errors.js';
import { factoryMethodKey } from './decorators.js';
import type { FactoryDependency, Provider } from './provider.js';
import { constructorDependencies, type Dependency, methodDependencies } from './reflection.js';
import { type Class, ForwardRef, isToken, type Token, tokenName, unwrap } from './token.js';

/** A provider in its one normal form. It knows no module, so an instance that keeps it keeps no generation alive. */
export interface Recipe {
  readonly token: Token;
  /** A `context` is the value that a scope is opened with. */
  readonly kind: 'class' | 'value' | 'alias' | 'factory' | 'context';
  /** The class, value, token or function: what "the same provider" compares. */
  readonly source: unknown;
  /** The class that is constructed: the provider's own, or a factory method's. */
  readonly type?: Class;
  readonly multi: boolean;
  readonly fallback: boolean;
  dependencies(moduleName: string): readonly Dependency[];
  create(args: unknown[]): unknown;
}

type Making = Pick<Recipe, 'kind' | 'source' | 'type' | 'dependencies' | 'create'>;
type Callable = (...args: unknown[]) => unknown;

const USES = ['useClass', 'useValue', 'useToken', 'useFactory'];
const KEYS = new Set(['token', 'multi', 'fallback', 'deps', ...USES]);
const recipes = new WeakMap<object, Recipe>();

export function sameRecipe(a: Recipe, b: Recipe): boolean {
  return a === b || (a.kind === b.kind && a.type === b.type && Object.is(a.source, b.source));
}

export function contextRecipe(token: Token): Recipe {
  return { ...fromValue(token), kind: 'context', token, multi: false, fallback: false };
}

/** `where` names the list that holds the provider. */
export function recipeOf(written: Provider, where: string): Recipe {
  const provider = unwrap(written);
  if (provider === undefined) throw undefinedClass(`A provider in ${where}`);
  let recipe = recipes.get(provider);
  if (!recipe) {
    recipe = normalise(typeof provider === 'function' ? { token: provider, useClass: provider } : provider, where);
    recipes.set(provider, recipe);
  }
  return recipe;
}

function normalise(provider: Exclude<Provider, Class | ForwardRef>, where: string): Recipe {
  const invalid = (problem: string): MortiseError =>
    new MortiseError('INVALID_PROVIDER', `A provider in ${where} ${problem}`);
  const tokenFrom = (written: unknown, key: string): Token => {
    const token = unwrap(written);
    if (token === undefined) throw undefinedClass(`\`${key}\` of a provider in ${where}`);
    if (!isToken(token)) throw invalid(`has a \`${key}\` that is neither a class nor an InjectionToken.`);
    return token;
  };

  const keys = Object.keys(Object(provider) as object);
  if (!keys.includes('token') || keys.filter((key) => USES.includes(key)).length !== 1) {
    throw invalid(`must be a class, or an object with \`token\` and one of ${USES.join(', ')}.`);
  }
  const token = tokenFrom(provider.token, 'token');
  const stray = keys.find((key) => !KEYS.has(key));
  if (stray) throw invalid(`(${tokenName(token)}) has the unknown key \`${stray}\`. Remove it.`);

  let making: Making;
  if ('useValue' in provider) {
    making = fromValue(provider.useValue);
  } else if ('useToken' in provider) {
    const target = tokenFrom(provider.useToken, 'useToken');
    making = { kind: 'alias', source: target, dependencies: () => [{ token: target }], create: (args) => args[0] };
  } else if ('useClass' in provider) {
    const type = tokenFrom(provider.useClass, 'useClass');
    if (typeof type !== 'function') throw invalid(`(${tokenName(token)}) has a \`useClass\` that is not a class.`);
    making = fromClass(type as Class);
  } else if (typeof provider.useFactory === 'function') {
    const factory = provider.useFactory as Callable;
    const dependencies = (provider.deps ?? []).map((dep: FactoryDependency): Dependency => {
      const full = typeof dep === 'object' && 'token' in dep ? dep : { token: dep };
      return { ...full, token: tokenFrom(full.token, 'deps') };
    });
    if (factory.length > dependencies.length) {
      throw invalid(`(${tokenName(token)}) has a factory with more parameters than \`deps\`. List a token for each.`);
    }
    making = { kind: 'factory', source: factory, dependencies: () => dependencies, create: (args) => factory(...args) };
  } else {
    const [type, method] = Array.isArray(provider.useFactory) ? (provider.useFactory as unknown[]) : [];
    const key = typeof method === 'function' ? factoryMethodKey(method) : undefined;
    if (typeof type !== 'function' || key === undefined) {
      const fix = 'a function, or [Class, Class.prototype.method] with `@factoryMethod()` on the method';
      throw invalid(`(${tokenName(token)}) needs a \`useFactory\` that is ${fix}.`);
    }
    making = fromMethod(type as Class, key, method as Callable);
  }
  return { token, multi: provider.multi === true, fallback: provider.fallback === true, ...making };
}

function fromValue(value: unknown): Making {
  return { kind: 'value', source: value, dependencies: () => [], create: () => value };
}

function fromClass(type: Class): Making {
  let found: readonly Dependency[] | undefined;
  return {
    kind: 'class',
    source: type,
    type,
    dependencies: (moduleName) => (found ??= constructorDependencies(type, moduleName)),
    create: (args) => new type(...(args as never[])),
  };
}

function fromMethod(type: Class, key: string | symbol, method: Callable): Making {
  let forConstructor = 0;
  return {
    kind: 'factory',
    source: method,
    type,
    dependencies(moduleName) {
      const own = constructorDependencies(type, moduleName);
      forConstructor = own.length;
      return [...own, ...methodDependencies(type, key, moduleName)];
    },
    create: (args) => method.apply(new type(...(args.slice(0, forConstructor) as never[])), args.slice(forConstructor)),
  };
}
