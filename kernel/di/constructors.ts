import { memoize, NONE } from '../collections.js';
import type { Warning } from '../errors.js';
import { parametersOf, sourceOf } from './parameters.js';
import {
  type Dependency,
  isMarked,
  listedDependencies,
  missingMetadata,
  ownDependencies,
  recordedTypes,
} from './reflection.js';
import { type Class, tokenName } from './token.js';

interface Constructor {
  readonly dependencies: readonly Dependency[];
  /** An undecorated class on the way whose own parameters get the dependencies that were meant for its base. */
  readonly misread?: Class;
}

const constructors = new WeakMap<Class, Constructor>();

export function constructorDependencies(type: Class, moduleName: string): readonly Dependency[] {
  return memoize(constructors, type, () => readConstructor(type, type, moduleName)).dependencies;
}

/** Call it after `constructorDependencies`. */
export function constructorWarnings(type: Class, moduleName: string): readonly Warning[] {
  const { misread, dependencies } = constructors.get(type)!;
  if (!misread) return NONE;
  const [name, needs] = [tokenName(misread), dependencies.map(({ token }) => tokenName(token)).join(', ')];
  const message =
    `${name}, in ${moduleName}, has a constructor of its own but no decorator, so its parameters get what its base ` +
    `class needs: ${needs}. Put \`@injectable()\` on ${name}. Without type metadata, list its tokens there.`;
  return [{ code: 'UNDECORATED_SUBCLASS', message }];
}

/** Reads `owner`, which is `type` or a class that `type` extends or wraps, and goes on inwards while it forwards. */
function readConstructor(owner: Class, type: Class, moduleName: string): Constructor {
  if (typeof owner !== 'function' || owner === Function.prototype) return { dependencies: NONE };
  const inherited = owner === type ? '' : `, which it has from ${tokenName(owner)}`;
  const where = `${tokenName(type)}'s constructor, in ${moduleName}${inherited},`;
  const listed = listedDependencies(owner, undefined, where);
  if (listed) return { dependencies: listed };
  const wrapped = classBehind(owner);
  const readNext = (): Constructor =>
    readConstructor(wrapped ?? (Object.getPrototypeOf(owner) as Class), type, moduleName);

  const recorded = recordedTypes(owner);
  // A mixin's `...args: any[]` is recorded as one Object. It stands for all that the base class needs.
  if (recorded?.at(-1) === Object && !isMarked(owner, recorded.length - 1) && endsInRest(owner)) {
    const own = ownDependencies(owner, undefined, where, recorded.slice(0, -1))!;
    const base = readNext();
    return { ...base, dependencies: [...own, ...base.dependencies] };
  }
  const dependencies = ownDependencies(owner, undefined, where);
  if (dependencies) return { dependencies };

  // Bases such as EventEmitter are plain functions whose parameters are optional.
  if (owner.length > 0 && !wrapped && (owner === type || sourceOf(owner).startsWith('class'))) {
    const fix = owner === type ? '' : `, or give ${tokenName(type)} a constructor that passes the arguments`;
    throw missingMetadata(`Parameter 1 of ${where}`, tokenName(owner), fix);
  }
  if (!wrapped && Object.getPrototypeOf(owner) === Function.prototype) return { dependencies: NONE };
  const parameters = parametersOf(owner);
  // It takes nothing, so it gives its base the arguments itself.
  if (parameters === '') return { dependencies: NONE };
  const base = readNext();
  const forwards = wrapped || parameters === undefined || parameters.startsWith('...');
  return forwards || base.dependencies.length === 0 ? base : { ...base, misread: owner };
}

/** The class that a decorator has hidden behind a proxy, or behind a function with the same prototype. */
function classBehind(type: Class): Class | undefined {
  const original = (type.prototype as object | undefined)?.constructor as Class | undefined;
  return original !== type && original?.prototype === type.prototype ? original : undefined;
}

function endsInRest(type: Class): boolean {
  return /\.\.\.\s*[\w$]+$/.test(parametersOf(type) ?? '');
}
