import { MortiseError } from '../errors.js';
import type { MaybePromise } from '../maybe-async.js';
import type { ModuleNode, ModuleRef } from '../modules/module.js';
import type { Binding, Link, ProviderRef } from './binding.js';
import type { Cell } from './cell.js';
import { type Container, instanceOf } from './container.js';
import { sameDefinition } from './definition.js';
import { isLongLived, type LevelName } from './levels.js';
import { instantiate } from './lifecycle.js';
import { type Dependency, methodDependencies } from './reflection.js';
import { OpenScope, type Scope } from './scope.js';
import { type Class, type Token, tokenName } from './token.js';

/** Gives an instance in a scope, building it on first need. It returns a promise only if something has to wait. */
export type Resolver<T> = (scope: Scope) => MaybePromise<T>;

type ResolverOptions = { optional?: boolean; neededBy?: string };
type KeptEntry = { readonly key: string; readonly context?: unknown };

/** Works out at start-up how a short-lived level's instances are built, so that a scope has nothing to look up. */
export interface ScopePlan {
  /** Prepares a token as `module` sees it. `neededBy` names the asker in errors. */
  resolver<T>(module: ModuleRef, token: Token<T>, options?: { optional?: false; neededBy?: string }): Resolver<T>;
  resolver<T>(module: ModuleRef, token: Token<T>, options: ResolverOptions): Resolver<T | undefined>;
  /** Prepares one particular provider, such as one of a multi token's. If it is overridden, this gives what replaced it. */
  resolverOf(provider: ProviderRef): Resolver<unknown>;
  /** Prepares the arguments of a method whose parameters are injected. Methods with the same parameters share one. */
  argumentsOf(module: ModuleRef, type: Class, method: string | symbol): Resolver<unknown[]>;
  /** Opens a scope. `context` is injected under the level's context token; `outer` is the enclosing level's scope. */
  open(context?: unknown, outer?: Scope): Scope;
  /** Opens a scope whose instances last for as long as each new generation asks for the same key. It needs no closing. */
  keep(key: string, context?: unknown): Scope;
  /** Does as `keep` for each entry, and gives the scope at an index. It costs nothing while there is nothing to keep. */
  keepEach(entries: readonly KeptEntry[]): (index: number) => Scope;
  /** Whether a later generation's plan has every provider that this one can reach, none of them replaced. */
  isCoveredBy(later: ScopePlan): boolean;
}

/** Reads one dependency in a scope. */
interface Getter {
  readonly get: (scope: OpenScope) => unknown;
  /** Whether a promise from `get` means "not yet", and is not itself the provided value. */
  readonly waits: boolean;
}

/** Stands in a slot for an instance that is `undefined`. */
const NOTHING = Symbol('nothing');
const MISSING: Getter = { get: () => undefined, waits: false };
const noArguments = (): unknown[] => [];

export class Plan implements ScopePlan {
  /** The cells of the providers that it reads. Replacing anything below one of them replaces that cell too. */
  readonly cells = new Set<Cell>();
  /** The providers at this level, in the order of their slots. */
  readonly #slots: { binding: Binding; getter: Getter }[] = [];
  /** Each of these gives some kept scopes a cell for every slot that they lack. */
  readonly #keptScopeUpdates: (() => void)[] = [];
  #argumentLists: Map<readonly Dependency[], { module: ModuleRef; resolver: Resolver<unknown[]> }> | undefined;

  constructor(
    readonly container: Container,
    private readonly level: LevelName,
    private readonly outer?: Plan,
  ) {}

  resolver<T>(module: ModuleRef, token: Token<T>, { optional, neededBy }: ResolverOptions = {}): Resolver<T> {
    (module as ModuleNode).settingsRead = true;
    return this.#resolve(neededBy ?? 'An extension', module, { token, optional }).get as Resolver<T>;
  }

  resolverOf(provider: ProviderRef): Resolver<unknown> {
    const binding = inForceFor(provider as Binding);
    if (!binding) return MISSING.get as Resolver<unknown>;
    const consumer = { name: 'An extension', module: binding.module, level: this.level };
    binding.firstUse ??= { consumer, group: this.container.linker.group };
    return this.#getterOf(binding.outermost).get as Resolver<unknown>;
  }

  argumentsOf(module: ModuleRef, type: Class, method: string | symbol): Resolver<unknown[]> {
    const dependencies = methodDependencies(type, method, module.name);
    if (dependencies.length === 0) return noArguments;
    const known = this.#argumentLists?.get(dependencies);
    if (known?.module === module) return known.resolver;
    const resolver = this.#resolveAll(`${tokenName(type)}.${String(method)}()`, module, dependencies);
    (this.#argumentLists ??= new Map()).set(dependencies, { module, resolver });
    return resolver;
  }

  open(context?: unknown, outer?: Scope): Scope {
    // Kept scopes allocate their slots elsewhere. If they shared this line, V8 would put every scope in old space.
    const slots = new Array<unknown>(this.#slots.length);
    return new OpenScope(this, slots, context, outer as OpenScope | undefined);
  }

  keep(key: string, context?: unknown): Scope {
    return this.keepEach([{ key, context }])(0);
  }

  keepEach(entries: readonly KeptEntry[]): (index: number) => Scope {
    let scopes: OpenScope[] | undefined;
    const all = (): OpenScope[] =>
      (scopes ??= entries.map(({ key, context }) => new OpenScope(this, [], context, undefined, key)));
    const update = (): void => all().forEach((scope) => this.#acquireCells(scope));
    this.#keptScopeUpdates.push(update);
    if (this.#slots.length > 0) update();
    return (index) => all()[index]!;
  }

  isCoveredBy(later: ScopePlan): boolean {
    for (const cell of this.cells) if (!(later as Plan).cells.has(cell)) return false;
    return true;
  }

  #resolveAll(name: string, module: ModuleRef, dependencies: readonly Dependency[]): Resolver<unknown[]> {
    const getters = dependencies.map((dependency) => this.#resolve(name, module, dependency));
    return (scope) => gather(getters, scope as OpenScope);
  }

  #resolve(name: string, module: ModuleRef, dependency: Dependency): Getter {
    const consumer = { name, module: module as ModuleNode, level: this.level };
    return this.#getterOfLink(this.container.linker.resolve(consumer, dependency));
  }

  #getterOfLink(link: Link): Getter {
    if (!link[0]?.multi) return link[0] ? this.#getterOf(link[0]) : MISSING;
    const items = link.map((binding) => this.#getterOf(binding));
    return { get: (scope) => gather(items, scope), waits: true };
  }

  #getterOf(binding: Binding): Getter {
    const links = this.container.linker.link(binding);
    const { definition, level, kind } = binding;
    this.cells.add(binding.cell!);
    if (isLongLived(level)) return { get: () => instanceOf(binding), waits: false };
    if (kind === 'value') return { get: () => definition.source, waits: false };
    if (kind === 'alias') return this.#getterOfLink(links[0]!);
    if (level !== this.level) return this.#getterFromOuter(binding);
    if (kind === 'context') {
      return { get: (scope) => (scope.plan.level === level ? scope.context : wrongScope(binding)), waits: false };
    }
    return this.#slots.find((slot) => slot.binding === binding)?.getter ?? this.#addSlot(binding, links);
  }

  #getterFromOuter(binding: Binding): Getter {
    const fail = (fix: string): never => {
      const lives = `${binding.name} in ${binding.module.name} lives at ${binding.level}`;
      throw new MortiseError('INVALID_SCOPE', `${lives}, but no such scope lies around this ${this.level}. ${fix}`);
    };
    const { get, waits } = (this.outer ?? fail('Give `planScope` the enclosing plan.')).#getterOf(binding);
    return { waits, get: (scope) => get(scope.outer ?? fail('Give `open` the enclosing scope.')) };
  }

  #addSlot(binding: Binding, links: readonly Link[]): Getter {
    const { definition } = binding;
    const args = links.map((link) => this.#getterOfLink(link));
    const slot = this.#slots.length;
    const get = (scope: OpenScope): unknown => {
      // Each plan numbers its slots in its own way, so another's scope has some other instance here.
      if (scope.plan !== this) wrongScope(binding);
      const known = scope.slots[slot];
      if (scope.key !== undefined) return fill(known as Cell, args, scope);
      if (known !== undefined) return known === NOTHING ? undefined : known;
      const made = instantiate(definition, gather(args, scope), scope);
      scope.slots[slot] = made === undefined ? NOTHING : made;
      return made;
    };
    const getter: Getter = { get, waits: true };
    this.#slots.push({ binding, getter });
    for (const update of this.#keptScopeUpdates) update();
    return getter;
  }

  /** A kept scope's slots hold cells. The next generation reuses each while the key and the provider are the same. */
  #acquireCells(scope: OpenScope): void {
    while (scope.slots.length < this.#slots.length) {
      const { definition, cell, ownerKey } = this.#slots[scope.slots.length]!.binding;
      scope.slots.push(this.container.cells.acquire(`${this.level} ${scope.key} ${ownerKey}`, definition, [cell!]));
    }
  }
}

/** A provider that is not in force is never built. An item of a multi token can be replaced only by its equal. */
function inForceFor(binding: Binding): Binding | undefined {
  const found = binding.module.find(binding.token, binding.level);
  if (found.includes(binding)) return binding;
  return binding.multi ? found.find(({ definition }) => sameDefinition(definition, binding.definition)) : found[0];
}

function wrongScope({ name, module, level }: Binding): never {
  throw new MortiseError(
    'INVALID_SCOPE',
    `${name} in ${module.name} was asked for in a scope of another plan. Use the scope that the resolver's ${level} ` +
      'plan opened, and give `open` a scope of the plan that `planScope` was given.',
  );
}

function fill(cell: Cell, args: readonly Getter[], scope: OpenScope): unknown {
  return cell.ready ? cell.value : build(cell, args, scope);
}

/** A kept instance is built on first need, and outlives whoever needed it. */
function build(cell: Cell, args: readonly Getter[], scope: OpenScope): unknown {
  const { asyncContext } = scope.plan.container.runtime;
  return cell.fill(() => asyncContext.detach(() => instantiate(cell.definition, gather(args, scope), cell)));
}

/** Waits for one value at a time. If two waited together and both failed, nobody would catch the second failure. */
function gather(getters: readonly Getter[], scope: OpenScope, from = 0, earlier?: unknown[]): MaybePromise<unknown[]> {
  const values = earlier ?? new Array<unknown>(getters.length);
  for (let index = from; index < getters.length; index++) {
    const getter = getters[index]!;
    const value = (values[index] = getter.get(scope));
    if (getter.waits && value instanceof Promise) return resume(getters, scope, index, values);
  }
  return values;
}

async function resume(getters: readonly Getter[], scope: OpenScope, at: number, values: unknown[]): Promise<unknown[]> {
  values[at] = await values[at];
  return gather(getters, scope, at + 1, values);
}
