import { applyPendingDecorators } from '../decorators/pending.js';
import { MortiseError, undefinedClass } from '../errors.js';
import { MARKS, type ParameterMarks, withToken } from './decorators.js';
import { ownList } from './dependency-list.js';
import { type Class, isToken, type Token, tokenName, unwrap } from './token.js';

export interface Dependency extends Omit<ParameterMarks, 'token'> {
  readonly token: Token;
}

/** What TypeScript records for a type that does not exist at run time. */
const ERASED_TYPES = new Set<unknown>([Object, Function, Array, Promise, String, Number, Boolean, Symbol, BigInt]);

const methods = new WeakMap<Class, Map<string | symbol, readonly Dependency[]>>();

export function methodDependencies(type: Class, key: string | symbol, moduleName: string): readonly Dependency[] {
  const known = methods.get(type) ?? methods.set(type, new Map()).get(type)!;
  return known.get(key) ?? known.set(key, shared(readMethod(type, key, moduleName), known.values())).get(key)!;
}

/** Methods with the same parameters share one list, so that it is resolved once for them all. */
function shared(list: readonly Dependency[], others: Iterable<readonly Dependency[]>): readonly Dependency[] {
  if (list.length > 0) for (const other of others) if (sameDependencies(list, other)) return other;
  return list;
}

function sameDependencies(a: readonly Dependency[], b: readonly Dependency[]): boolean {
  const keys = ['token', 'optional', 'fromSelf', 'skipSelf'] as const;
  return a.length === b.length && a.every((one, index) => keys.every((key) => one[key] === b[index]![key]));
}

function readMethod(type: Class, key: string | symbol, moduleName: string): Dependency[] {
  const where = `${tokenName(type)}.${String(key)}(), in ${moduleName},`;
  applyPendingDecorators(type);
  const prototype = type.prototype as Record<string | symbol, () => unknown>;
  const declared = prototype[key]?.length ?? 0;
  for (let owner: object | null = prototype; owner; owner = Object.getPrototypeOf(owner) as object | null) {
    const found = listedDependencies(owner, key, where) ?? ownDependencies(owner, key, where);
    if (found && found.length >= declared) return found;
  }
  if (declared > 0) throw missingMetadata(`A parameter of ${where}`, 'the method');
  return [];
}

/** What this very class lists for a constructor or a method, or `undefined` if it has no list. */
export function listedDependencies(
  owner: object,
  key: string | symbol | undefined,
  where: string,
): Dependency[] | undefined {
  const list = ownList(owner, key);
  if (!list) return undefined;
  if (callableOf(owner, key).length > list.length) {
    throw new MortiseError(
      'INVALID_DEPENDENCY_LIST',
      `Parameter ${list.length + 1} of ${where} is not in its list of dependencies. Add its token to the list, or give ` +
        'the parameter a default value.',
    );
  }
  return list.map(withToken).map((entry, index) => {
    const token = unwrap(entry.token);
    if (isToken(token)) return { ...entry, token };
    const what = `The token listed for parameter ${index + 1} of ${where}`;
    if (token === undefined) throw undefinedClass(what);
    throw new MortiseError('INVALID_DEPENDENCY_LIST', `${what} is neither a class nor an InjectionToken.`);
  });
}

function callableOf(owner: object, key: string | symbol | undefined): () => unknown {
  return (key === undefined ? owner : Reflect.get(owner, key)) as () => unknown;
}

/** The types that the compiler recorded for a constructor's parameters, or with `key` a method's. */
export function recordedTypes(owner: object, key?: string | symbol): unknown[] | undefined {
  return Reflect.getOwnMetadata('design:paramtypes', owner, key!) as unknown[] | undefined;
}

/** Whether a constructor's parameter has a decorator such as `@inject`. */
export function isMarked(owner: object, index: number): boolean {
  return (Reflect.getOwnMetadata(MARKS, owner) as ParameterMarks[] | undefined)?.[index] !== undefined;
}

/** What this very class declares for a constructor or a method, or `undefined` if nothing was recorded. */
export function ownDependencies(
  owner: object,
  key: string | symbol | undefined,
  where: string,
  types: readonly unknown[] | undefined = recordedTypes(owner, key),
): Dependency[] | undefined {
  const marks = Reflect.getOwnMetadata(MARKS, owner, key!) as ParameterMarks[] | undefined;
  if (!marks && !types?.length) return types as [] | undefined;

  const callable = callableOf(owner, key);
  return Array.from({ length: types?.length ?? Math.max(callable.length, marks!.length) }, (_, index) => {
    const own = marks?.[index] ?? {};
    const isNamed = 'token' in own;
    if (!isNamed && !types)
      throw missingMetadata(`Parameter ${index + 1} of ${where}`, key === undefined ? 'the class' : 'the method');
    const token = isNamed ? unwrap(own.token) : types![index];
    if (token === undefined) throw undefinedClass(`The type or token of parameter ${index + 1} of ${where}`);
    // An optional primitive just takes its default. `Object` may hide a union with a class, so it is always refused.
    const erased = ERASED_TYPES.has(token) && !isNamed && !(own.optional && token !== Object);
    if (!erased && isToken(token)) return { ...own, token };
    throw new MortiseError(
      'UNTYPED_PARAMETER',
      `Parameter ${index + 1} of ${where} has no token. An interface, a union, a primitive or a class brought in with ` +
        '`import type` leaves nothing at run time, and neither may a class from a file that imports this one back. ' +
        'Type it by a class, add `@inject(token)` with a class or an InjectionToken, or list every token in `@injectable()`.',
    );
  });
}

export function missingMetadata(parameter: string, place: string, otherFix = ''): MortiseError {
  return new MortiseError(
    'MISSING_TYPE_METADATA',
    `${parameter} has no recorded type. List the parameters' tokens with \`@injectable(A, B)\` on ${place}${otherFix}. ` +
      `To inject by type instead, put \`@injectable()\` on ${place} and compile with \`experimentalDecorators\` and ` +
      '`emitDecoratorMetadata`. Standard decorators, esbuild and tsx emit no type metadata.',
  );
}
