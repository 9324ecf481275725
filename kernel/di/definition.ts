import { applyPendingDecorators } from '../decorators/pending.js';
import { MortiseError, undefinedClass } from '../errors.js';
import type { ProviderRef } from './binding.js';
import { FACTORY_KEY, withToken } from './decorators.js';
import type { Provider } from './provider.js';
import { constructorDependencies } from './constructors.js';
import { type Dependency, methodDependencies } from './reflection.js';
import { type Class, isToken, type Token, tokenName, unwrap } from './token.js';

/** A provider in its one normal form. It knows no module, so an instance that keeps it keeps no generation alive. */
export interface Definition extends Pick<ProviderRef, 'token' | 'kind' | 'multi' | 'fallback'> {
  /** The class, value, token or function: what "the same provider" compares. */
  readonly source: unknown;
  /** The class that is constructed: the provider's own, or a factory method's. */
  readonly type?: Class;
  /** False for a value, which was made elsewhere, and for a wrapper, whose inner instance has had its hooks. */
  readonly runsHooks: boolean;
  readonly dispose?: (instance: unknown) => unknown;
  dependencies(moduleName: string): readonly Dependency[];
  create(args: unknown[]): unknown;
}

type Construction = Omit<Definition, 'token' | 'multi' | 'fallback'>;
type Complaint = (problem: string) => MortiseError;
type Callable = (...args: unknown[]) => unknown;

const USES = ['useClass', 'useValue', 'useToken', 'useFactory'];
const definitions = new WeakMap<object, Definition>();

export function sameDefinition(a: Definition, b: Definition): boolean {
  return a === b || (a.token === b.token && a.kind === b.kind && a.type === b.type && Object.is(a.source, b.source));
}

export function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  for (let index = 0; index < a.length; index++) if (!Object.is(a[index], b[index])) return false;
  return a.length === b.length;
}

/** `where` names the list that holds the provider. */
export function definitionOf(written: Provider, where: string): Definition {
  const provider = unwrap<object>(written);
  if (provider === undefined) throw undefinedClass(`A provider in ${where}`);
  let definition = definitions.get(provider);
  if (definition) return definition;
  if (typeof provider !== 'function') definition = normalise({ ...provider }, where);
  else definition = { token: provider as Class, multi: false, fallback: false, ...fromClass(provider as Class) };
  definitions.set(provider, definition);
  return definition;
}

function normalise(provider: Record<string, unknown>, where: string): Definition {
  const { token: written, multi, fallback, deps, dispose, ...uses } = provider;
  const invalid = (problem: string): MortiseError => {
    const name = isToken(written) ? ` (${tokenName(written)})` : '';
    return new MortiseError('INVALID_PROVIDER', `A provider in ${where}${name} ${problem}`);
  };
  const tokenFrom = (reference: unknown, key: string): Token =>
    readToken(reference, key, `a provider in ${where}`, invalid);
  if (!('token' in provider) || USES.filter((key) => key in uses).length !== 1) {
    throw invalid(`must be a class, or an object with \`token\` and one of ${USES.join(', ')}.`);
  }
  const unknownKey = Object.keys(uses).find((key) => !USES.includes(key));
  if (unknownKey) throw invalid(`has the unknown key \`${unknownKey}\`. Remove it.`);
  if (deps && (typeof uses.useFactory !== 'function' || !Array.isArray(deps))) {
    throw invalid('has `deps` that nothing would read. They are an array, for a `useFactory` that is a function.');
  }
  if (dispose !== undefined && (typeof dispose !== 'function' || !('useFactory' in uses))) {
    throw invalid('has a `dispose` that nothing would call. It is a function, for a provider with `useFactory`.');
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
  const closing = { dispose: dispose as Definition['dispose'] };
  if (typeof factory === 'function') {
    const dependencies = readDeps((deps ?? []) as unknown[], `a provider in ${where}`, invalid);
    if (factory.length > dependencies.length) {
      throw invalid('has a factory with more parameters than `deps`. List a token for each.');
    }
    return { ...common, ...closing, ...fromFunction('factory', factory, dependencies, factory as Callable) };
  }
  const [type, method] = Array.isArray(factory) ? (factory as [Class, Callable]) : [];
  if (type) applyPendingDecorators(type);
  if (typeof type !== 'function' || typeof method !== 'function' || !Reflect.hasOwnMetadata(FACTORY_KEY, method)) {
    throw invalid('needs as `useFactory` a function, or [Class, Class.prototype.method] with `@factoryMethod()`.');
  }
  return { ...common, ...closing, ...fromMethod(type, method) };
}

export function readDeps(deps: readonly unknown[], owner: string, invalid: Complaint): Dependency[] {
  return deps.map((dep) => {
    const full = withToken(dep);
    return { ...full, token: readToken(full.token, 'deps', owner, invalid) };
  });
}

function readToken(reference: unknown, key: string, owner: string, invalid: Complaint): Token {
  const token = unwrap(reference);
  if (token === undefined) throw undefinedClass(`\`${key}\` of ${owner}`);
  if (!isToken(token)) throw invalid(`has a \`${key}\` that is neither a class nor an InjectionToken.`);
  return token;
}

function fromFunction(kind: Definition['kind'], source: unknown, needs: Dependency[], make: Callable): Construction {
  return { kind, source, runsHooks: kind === 'factory', dependencies: () => needs, create: (args) => make(...args) };
}

function fromClass(type: Class): Construction {
  const dependencies: Construction['dependencies'] = (moduleName) => constructorDependencies(type, moduleName);
  return {
    kind: 'class',
    source: type,
    type,
    runsHooks: true,
    dependencies,
    create: (args) => new type(...(args as never[])),
  };
}

function fromMethod(type: Class, method: Callable): Construction {
  const key = Reflect.getOwnMetadata(FACTORY_KEY, method) as string | symbol;
  let split = 0;
  const dependencies: Construction['dependencies'] = (moduleName) => {
    const forConstructor = constructorDependencies(type, moduleName);
    split = forConstructor.length;
    return [...forConstructor, ...methodDependencies(type, key, moduleName)];
  };
  const create = (args: never[]): unknown => method.apply(new type(...args.slice(0, split)), args.slice(split));
  return { kind: 'factory', source: method, type, runsHooks: true, dependencies, create };
}
