import { MortiseError, undefinedClass } from '../errors.js';
import type { ProviderRef } from './binding.js';
import { FACTORY_KEY } from './decorators.js';
import type { Provider } from './provider.js';
import { constructorDependencies, type Dependency, methodDependencies } from './reflection.js';
import { type Class, isToken, type Token, tokenName, unwrap } from './token.js';

/** A provider in its one normal form. It knows no module, so an instance that keeps it keeps no generation alive. */
export interface Recipe extends Pick<ProviderRef, 'token' | 'kind' | 'multi' | 'fallback'> {
  /** The class, value, token or function: what "the same provider" compares. */
  readonly source: unknown;
  /** The class that is constructed: the provider's own, or a factory method's. */
  readonly type?: Class;
  dependencies(moduleName: string): readonly Dependency[];
  create(args: unknown[]): unknown;
}

type Making = Omit<Recipe, 'token' | 'multi' | 'fallback'>;
type Callable = (...args: unknown[]) => unknown;

const USES = ['useClass', 'useValue', 'useToken', 'useFactory'];
const recipes = new WeakMap<object, Recipe>();

export function sameRecipe(a: Recipe, b: Recipe): boolean {
  return a === b || (a.token === b.token && a.kind === b.kind && a.type === b.type && Object.is(a.source, b.source));
}

export function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  for (let index = 0; index < a.length; index++) if (!Object.is(a[index], b[index])) return false;
  return a.length === b.length;
}

/** `where` names the list that holds the provider. */
export function recipeOf(written: Provider, where: string): Recipe {
  const provider = unwrap<object>(written);
  if (provider === undefined) throw undefinedClass(`A provider in ${where}`);
  let recipe = recipes.get(provider);
  if (recipe) return recipe;
  if (typeof provider !== 'function') recipe = normalise({ ...provider }, where);
  else recipe = { token: provider as Class, multi: false, fallback: false, ...fromClass(provider as Class) };
  recipes.set(provider, recipe);
  return recipe;
}

function normalise(provider: Record<string, unknown>, where: string): Recipe {
  const { token: written, multi, fallback, deps, ...uses } = provider;
  const invalid = (problem: string): MortiseError => {
    const name = isToken(written) ? ` (${tokenName(written)})` : '';
    return new MortiseError('INVALID_PROVIDER', `A provider in ${where}${name} ${problem}`);
  };
  const tokenFrom = (reference: unknown, key: string): Token => {
    const token = unwrap(reference);
    if (token === undefined) throw undefinedClass(`\`${key}\` of a provider in ${where}`);
    if (!isToken(token)) throw invalid(`has a \`${key}\` that is neither a class nor an InjectionToken.`);
    return token;
  };
  if (!('token' in provider) || USES.filter((key) => key in uses).length !== 1) {
    throw invalid(`must be a class, or an object with \`token\` and one of ${USES.join(', ')}.`);
  }
  const stray = Object.keys(uses).find((key) => !USES.includes(key));
  if (stray) throw invalid(`has the unknown key \`${stray}\`. Remove it.`);
  if (deps && (typeof uses.useFactory !== 'function' || !Array.isArray(deps))) {
    throw invalid('has `deps` that nothing would read. They are an array, for a `useFactory` that is a function.');
  }

  const common = { token: tokenFrom(written, 'token'), multi: multi === true, fallback: fallback === true };
  if ('useValue' in uses) return { ...common, ...fromFunction('value', uses.useValue, [], () => uses.useValue) };
  if ('useToken' in uses) {
    const token = tokenFrom(uses.useToken, 'useToken');
    return { ...common, ...fromFunction('alias', token, [{ token }], (value) => value) };
  }
  if ('useClass' in uses) {
    const type = tokenFrom(uses.useClass, 'useClass');
    if (typeof type !== 'function') throw invalid('has a `useClass` that is not a class.');
    return { ...common, ...fromClass(type as Class) };
  }
  const factory = uses.useFactory;
  if (typeof factory === 'function') {
    const dependencies = ((deps ?? []) as unknown[]).map((dep): Dependency => {
      const full = dep instanceof Object && 'token' in dep && !isToken(dep) ? dep : { token: dep };
      return { ...full, token: tokenFrom(full.token, 'deps') };
    });
    if (factory.length > dependencies.length) {
      throw invalid('has a factory with more parameters than `deps`. List a token for each.');
    }
    return { ...common, ...fromFunction('factory', factory, dependencies, factory as Callable) };
  }
  const [type, method] = Array.isArray(factory) ? (factory as [Class, Callable]) : [];
  if (typeof type !== 'function' || typeof method !== 'function' || !Reflect.hasOwnMetadata(FACTORY_KEY, method)) {
    throw invalid('needs as `useFactory` a function, or [Class, Class.prototype.method] with `@factoryMethod()`.');
  }
  return { ...common, ...fromMethod(type, method) };
}

function fromFunction(kind: Recipe['kind'], source: unknown, needs: Dependency[], make: Callable): Making {
  return { kind, source, dependencies: () => needs, create: (args) => make(...args) };
}

function fromClass(type: Class): Making {
  let found: readonly Dependency[] | undefined;
  const dependencies: Making['dependencies'] = (moduleName) => (found ??= constructorDependencies(type, moduleName));
  return { kind: 'class', source: type, type, dependencies, create: (args) => new type(...(args as never[])) };
}

function fromMethod(type: Class, method: Callable): Making {
  const key = Reflect.getOwnMetadata(FACTORY_KEY, method) as string | symbol;
  let split = 0;
  const dependencies: Making['dependencies'] = (moduleName) => {
    const forConstructor = constructorDependencies(type, moduleName);
    split = forConstructor.length;
    return [...forConstructor, ...methodDependencies(type, key, moduleName)];
  };
  const create = (args: never[]): unknown => method.apply(new type(...args.slice(0, split)), args.slice(split));
  return { kind: 'factory', source: method, type, dependencies, create };
}
