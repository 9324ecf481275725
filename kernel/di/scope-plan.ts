import { MortiseError } from '../errors.js';
import type { MaybePromise } from '../maybe-async.js';
import type { ModuleNode, ModuleRef } from '../modules/module.js';
import type { Binding, Link, ProviderRef } from './binding.js';
import { type Container, instanceOf } from './container.js';
import { isLongLived, type LevelName } from './levels.js';
import { instantiate } from './lifecycle.js';
import { type Dependency, methodDependencies } from './reflection.js';
import { OpenScope, type Scope } from './scope.js';
import { type Class, type Token, tokenName } from './token.js';

/** Gives an instance in a scope, building it on first need. It returns a promise only if something has to wait. */
export type Resolver<T> = (scope: Scope) => MaybePromise<T>;

type ResolverOptions = { optional?: boolean; neededBy?: string };

/** Works out at start-up how a short-lived level's instances are built, so that a scope has nothing to look up. */
export interface ScopePlan {
  /** Prepares a token as `module` sees it. `neededBy` names the asker in errors. */
  resolver<T>(module: ModuleRef, token: Token<T>, options?: { optional?: false; neededBy?: string }): Resolver<T>;
  resolver<T>(module: ModuleRef, token: Token<T>, options: ResolverOptions): Resolver<T | undefined>;
  /** Prepares one particular provider, such as one of a multi token's. */
  resolverOf(provider: ProviderRef): Resolver<unknown>;
  /** Prepares the arguments of a method whose parameters are injected. */
  argumentsOf(module: ModuleRef, type: Class, method: string | symbol): Resolver<unknown[]>;
  /** Opens a scope. `context` is injected under the level's context token; `outer` is the enclosing level's scope. */
  open(context?: unknown, outer?: Scope): Scope;
}

interface Supply {
  readonly get: (scope: OpenScope) => unknown;
  /** Whether a promise from `get` means "not yet", and is not itself the provided value. */
  readonly waits: boolean;
  /** What it gives, by identity, for instances that are kept from one generation to the next. */
  readonly inputs: readonly unknown[];
}

/** Stands in a slot for an instance that is `undefined`. */
const NOTHING = Symbol('nothing');

export class Plan implements ScopePlan {
  readonly #supplies = new Map<Binding, Supply>();
  #slotCount = 0;

  constructor(
    private readonly container: Container,
    private readonly level: LevelName,
    private readonly outer?: Plan,
    /** Set if the plan has one scope, which lasts while each new generation asks for the same key. */
    private readonly kept?: { readonly key: string; readonly context: unknown },
  ) {}

  resolver<T>(module: ModuleRef, token: Token<T>, { optional, neededBy }: ResolverOptions = {}): Resolver<T> {
    (module as ModuleNode).consulted = true;
    return this.#resolve(neededBy ?? 'An extension', module, { token, optional }).get as Resolver<T>;
  }

  resolverOf(provider: ProviderRef): Resolver<unknown> {
    return this.#supply(provider as Binding).get as Resolver<unknown>;
  }

  argumentsOf(module: ModuleRef, type: Class, method: string | symbol): Resolver<unknown[]> {
    const name = `${tokenName(type)}.${String(method)}()`;
    const supplies = methodDependencies(type, method, module.name).map((each) => this.#resolve(name, module, each));
    return (scope) => gather(supplies, scope as OpenScope);
  }

  open(context?: unknown, outer?: Scope): Scope {
    return new OpenScope(this.#slotCount, context, outer as OpenScope | undefined, this.container.dispose);
  }

  #resolve(name: string, module: ModuleRef, dependency: Dependency): Supply {
    const consumer = { name, module: module as ModuleNode, level: this.level };
    return this.#supplyLink(this.container.linker.resolve(consumer, dependency));
  }

  #supplyLink(link: Link): Supply {
    const items = link.map((binding) => this.#supply(binding));
    if (!link[0]?.multi) return items[0] ?? constant(undefined);
    return { get: (scope) => gather(items, scope), waits: true, inputs: items.flatMap((item) => item.inputs) };
  }

  #supply(binding: Binding): Supply {
    const links = this.container.linker.link(binding);
    if (isLongLived(binding.level)) return { get: () => instanceOf(binding), waits: false, inputs: [binding.cell] };
    if (binding.kind === 'value') return constant(binding.recipe.source);
    if (binding.kind === 'alias') return this.#supplyLink(links[0]!);
    if (binding.level !== this.level) return this.#supplyFromOuter(binding);
    if (!this.#supplies.has(binding)) {
      const args = links.map((link) => this.#supplyLink(link));
      this.#supplies.set(binding, this.kept ? this.#supplyKept(binding, args) : this.#supplyInSlot(binding, args));
    }
    return this.#supplies.get(binding)!;
  }

  #supplyFromOuter(binding: Binding): Supply {
    const fail = (fix: string): never => {
      const lives = `${binding.name} in ${binding.module.name} lives at ${binding.level}`;
      throw new MortiseError('INVALID_SCOPE', `${lives}, but no such scope lies around this ${this.level}. ${fix}`);
    };
    const outer = this.outer ?? fail('Give `planScope` the enclosing plan.');
    const supply = outer.#supply(binding);
    if (outer.kept) return supply;
    return { ...supply, get: (scope) => supply.get(scope.outer ?? fail('Give `open` the enclosing scope.')) };
  }

  #supplyKept({ recipe, module }: Binding, args: readonly Supply[]): Supply {
    const inputs = args.flatMap((arg) => arg.inputs);
    const cell = this.container.cells.claim(`${this.level} ${this.kept!.key} ${module.key}`, recipe, inputs);
    if (recipe.kind === 'context' && !cell.ready) cell.set(this.kept!.context);
    const get = (scope: OpenScope): unknown =>
      cell.ready ? cell.value : cell.fill(() => instantiate(recipe, gather(args, scope), cell));
    return { get, waits: true, inputs: [cell] };
  }

  #supplyInSlot({ recipe }: Binding, args: readonly Supply[]): Supply {
    if (recipe.kind === 'context') return { get: (scope) => scope.context, waits: false, inputs: [] };
    const slot = this.#slotCount++;
    const get = (scope: OpenScope): unknown => {
      const known = scope.slots[slot];
      if (known !== undefined) return known === NOTHING ? undefined : known;
      const made = instantiate(recipe, gather(args, scope), scope);
      scope.slots[slot] = made === undefined ? NOTHING : made;
      return made;
    };
    return { get, waits: true, inputs: [] };
  }
}

function constant(value: unknown): Supply {
  return { get: () => value, waits: false, inputs: [value] };
}

/** One at a time: were two to wait side by side, the second failure would have nobody to catch it. */
function gather(supplies: readonly Supply[], scope: OpenScope, values: unknown[] = []): MaybePromise<unknown[]> {
  while (values.length < supplies.length) {
    const supply = supplies[values.length]!;
    const value = supply.get(scope);
    if (supply.waits && value instanceof Promise) {
      return value.then((ready: unknown) => gather(supplies, scope, [...values, ready]));
    }
    values.push(value);
  }
  return values;
}
