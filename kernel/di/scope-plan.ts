import { MortiseError } from '../errors.js';
import type { MaybePromise } from '../maybe-async.js';
import type { ModuleNode, ModuleRef } from '../modules/module.js';
import type { Binding, Link, ProviderRef } from './binding.js';
import type { Cell } from './cell.js';
import { type Container, instanceOf } from './container.js';
import { isLongLived, type LevelName } from './levels.js';
import { instantiate } from './lifecycle.js';
import { type Dependency, methodDependencies } from './reflection.js';
import { OpenScope, type Scope } from './scope.js';
import type { Class, Token } from './token.js';

/** Gives an instance in a scope, building it on first need. It returns a promise only if something has to wait. */
export type Resolver<T> = (scope: Scope) => MaybePromise<T>;

type ResolverOptions = { optional?: boolean; neededBy?: string };
type KeptEntry = { readonly key: string; readonly context?: unknown };

/** Works out at start-up how a short-lived level's instances are built, so that a scope has nothing to look up. */
export interface ScopePlan {
  /** Prepares a token as `module` sees it. `neededBy` names the asker in errors. */
  resolver<T>(module: ModuleRef, token: Token<T>, options?: { optional?: false; neededBy?: string }): Resolver<T>;
  resolver<T>(module: ModuleRef, token: Token<T>, options: ResolverOptions): Resolver<T | undefined>;
  /** Prepares one particular provider, such as one of a multi token's. */
  resolverOf(provider: ProviderRef): Resolver<unknown>;
  /** Prepares the arguments of a method whose parameters are injected. A class's methods that take the same share one. */
  argumentsOf(module: ModuleRef, type: Class, method: string | symbol): Resolver<unknown[]>;
  /** Opens a scope. `context` is injected under the level's context token; `outer` is the enclosing level's scope. */
  open(context?: unknown, outer?: Scope): Scope;
  /** Opens a scope whose instances last for as long as each new generation asks for the same key. It needs no closing. */
  keep(key: string, context?: unknown): Scope;
  /** Does as `keep` for each entry, and gives the scope at an index. It costs nothing while there is nothing to keep. */
  keepEach(entries: readonly KeptEntry[]): (index: number) => Scope;
}

interface Supply {
  readonly get: (scope: OpenScope) => unknown;
  /** Whether a promise from `get` means "not yet", and is not itself the provided value. */
  readonly waits: boolean;
  /** What it gives, by identity, in a kept scope: an instance there lasts while its inputs do. */
  readonly inputs: (scope: OpenScope) => readonly unknown[];
}

/** Stands in a slot for an instance that is `undefined`. */
const NOTHING = Symbol('nothing');
const noArguments = (): unknown[] => [];

export class Plan implements ScopePlan {
  /** The providers at this level, in the order of their slots. */
  readonly #slots: { binding: Binding; args: readonly Supply[]; supply: Supply }[] = [];
  /** Each opens some kept scopes, if need be, and brings their slots up to date. */
  readonly #keepers: (() => void)[] = [];
  #lists: Map<readonly Dependency[], { module: ModuleRef; resolver: Resolver<unknown[]> }> | undefined;

  constructor(
    private readonly container: Container,
    private readonly level: LevelName,
    private readonly outer?: Plan,
  ) {}

  resolver<T>(module: ModuleRef, token: Token<T>, { optional, neededBy }: ResolverOptions = {}): Resolver<T> {
    (module as ModuleNode).consulted = true;
    return this.#resolve(neededBy ?? 'An extension', module, { token, optional }).get as Resolver<T>;
  }

  resolverOf(provider: ProviderRef): Resolver<unknown> {
    return this.#supply(provider as Binding).get as Resolver<unknown>;
  }

  argumentsOf(module: ModuleRef, type: Class, method: string | symbol): Resolver<unknown[]> {
    const dependencies = methodDependencies(type, method, module.name);
    if (dependencies.length === 0) return noArguments;
    const known = this.#lists?.get(dependencies);
    if (known?.module === module) return known.resolver;
    const resolver = this.#list(`${type.name}.${String(method)}()`, module, dependencies);
    (this.#lists ??= new Map()).set(dependencies, { module, resolver });
    return resolver;
  }

  open(context?: unknown, outer?: Scope): Scope {
    // Not made where a kept scope's are: V8 would take this allocation for long-lived too, and put it in old space.
    const slots = new Array<unknown>(this.#slots.length);
    return new OpenScope(slots, context, outer as OpenScope | undefined, this.container.dispose);
  }

  keep(key: string, context?: unknown): Scope {
    return this.keepEach([{ key, context }])(0);
  }

  keepEach(entries: readonly KeptEntry[]): (index: number) => Scope {
    let scopes: OpenScope[] | undefined;
    const { dispose } = this.container;
    const all = (): OpenScope[] =>
      (scopes ??= entries.map(({ key, context }) => new OpenScope([], context, undefined, dispose, key)));
    const claim = (): void => all().forEach((scope) => this.#claimCells(scope));
    this.#keepers.push(claim);
    if (this.#slots.length > 0) claim();
    return (index) => all()[index]!;
  }

  #list(name: string, module: ModuleRef, dependencies: readonly Dependency[]): Resolver<unknown[]> {
    const supplies = dependencies.map((dependency) => this.#resolve(name, module, dependency));
    return (scope) => gather(supplies, scope as OpenScope);
  }

  #resolve(name: string, module: ModuleRef, dependency: Dependency): Supply {
    const consumer = { name, module: module as ModuleNode, level: this.level };
    return this.#supplyLink(this.container.linker.resolve(consumer, dependency));
  }

  #supplyLink(link: Link): Supply {
    if (!link[0]?.multi) return link[0] ? this.#supply(link[0]) : fixed(undefined, () => undefined);
    const items = link.map((binding) => this.#supply(binding));
    return { get: (scope) => gather(items, scope), waits: true, inputs: (scope) => inputsOf(items, scope) };
  }

  #supply(binding: Binding): Supply {
    const links = this.container.linker.link(binding);
    const { recipe, level, kind } = binding;
    if (isLongLived(level)) return fixed(binding.cell, () => instanceOf(binding));
    if (kind === 'value') return fixed(recipe.source, () => recipe.source);
    if (kind === 'alias') return this.#supplyLink(links[0]!);
    if (level !== this.level) return this.#supplyFromOuter(binding);
    if (kind === 'context') return fixed(binding.token, (scope) => scope.context);
    return this.#slots.find((slot) => slot.binding === binding)?.supply ?? this.#addSlot(binding, links);
  }

  #supplyFromOuter(binding: Binding): Supply {
    const fail = (fix: string): never => {
      const lives = `${binding.name} in ${binding.module.name} lives at ${binding.level}`;
      throw new MortiseError('INVALID_SCOPE', `${lives}, but no such scope lies around this ${this.level}. ${fix}`);
    };
    const supply = (this.outer ?? fail('Give `planScope` the enclosing plan.')).#supply(binding);
    const around = (scope: OpenScope): OpenScope => scope.outer ?? fail('Give `open` the enclosing scope.');
    return { waits: supply.waits, get: (scope) => supply.get(around(scope)), inputs: (scope) => [around(scope)] };
  }

  #addSlot(binding: Binding, links: readonly Link[]): Supply {
    const { recipe } = binding;
    const args = links.map((link) => this.#supplyLink(link));
    const slot = this.#slots.length;
    const get = (scope: OpenScope): unknown => {
      const known = scope.slots[slot];
      if (scope.key !== undefined) return fill(known as Cell, args, scope);
      if (known !== undefined) return known === NOTHING ? undefined : known;
      const made = instantiate(recipe, gather(args, scope), scope);
      scope.slots[slot] = made === undefined ? NOTHING : made;
      return made;
    };
    const supply: Supply = { get, waits: true, inputs: (scope) => [scope.slots[slot]] };
    this.#slots.push({ binding, args, supply });
    for (const claim of this.#keepers) claim();
    return supply;
  }

  /** A kept scope's slots hold cells, which can pass from one generation to the next. */
  #claimCells(scope: OpenScope): void {
    while (scope.slots.length < this.#slots.length) {
      const { binding, args } = this.#slots[scope.slots.length]!;
      const owner = `${this.level} ${scope.key} ${binding.module.key}`;
      scope.slots.push(this.container.cells.claim(owner, binding.recipe, inputsOf(args, scope)));
    }
  }
}

function fixed(identity: unknown, get: Supply['get']): Supply {
  return { get, waits: false, inputs: () => [identity] };
}

function inputsOf(supplies: readonly Supply[], scope: OpenScope): unknown[] {
  return supplies.flatMap((supply) => supply.inputs(scope));
}

function fill(cell: Cell, args: readonly Supply[], scope: OpenScope): unknown {
  return cell.ready ? cell.value : cell.fill(() => instantiate(cell.recipe, gather(args, scope), cell));
}

/** One at a time: were two to wait side by side, the second failure would have nobody to catch it. */
function gather(supplies: readonly Supply[], scope: OpenScope, from = 0, earlier?: unknown[]): MaybePromise<unknown[]> {
  const values = earlier ?? new Array<unknown>(supplies.length);
  for (let index = from; index < supplies.length; index++) {
    const supply = supplies[index]!;
    const value = (values[index] = supply.get(scope));
    if (supply.waits && value instanceof Promise) return resume(supplies, scope, index, values);
  }
  return values;
}

async function resume(
  supplies: readonly Supply[],
  scope: OpenScope,
  at: number,
  values: unknown[],
): Promise<unknown[]> {
  values[at] = await values[at];
  return gather(supplies, scope, at + 1, values);
}
