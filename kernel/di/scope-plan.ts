import { MortiseError } from '../errors.js';
import type { MaybePromise } from '../maybe-async.js';
import type { ModuleNode, ModuleRef } from '../modules/module.js';
import { Binding, type Link, type ProviderRef } from './binding.js';
import type { Container } from './container.js';
import { isLongLived, type LevelName } from './levels.js';
import { instantiate } from './lifecycle.js';
import { methodDependencies } from './reflection.js';
import { OpenScope, type Scope } from './scope.js';
import { type Class, type Token, tokenName } from './token.js';

/** Gives an instance in a scope, building it on first need. It returns a promise only if something has to wait. */
export type Resolver<T> = (scope: Scope) => MaybePromise<T>;

/** Works out at start-up how a short-lived level's instances are built, so that a scope has nothing to look up. */
export interface ScopePlan {
  /** Prepares a token as `module` sees it. `neededBy` names the asker in errors. */
  resolver<T>(module: ModuleRef, token: Token<T>, options?: { optional?: false; neededBy?: string }): Resolver<T>;
  resolver<T>(
    module: ModuleRef,
    token: Token<T>,
    options: { optional?: boolean; neededBy?: string },
  ): Resolver<T | undefined>;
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

const ABSENT: Supply = { get: () => undefined, waits: false, inputs: [undefined] };
/** Stands in a slot for an instance that is `undefined`. */
const NOTHING = Symbol('nothing');

export class Plan implements ScopePlan {
  #supplies: Map<Binding, Supply> | undefined;
  #slotCount = 0;

  constructor(
    private readonly container: Container,
    private readonly level: LevelName,
    private readonly outer?: Plan,
    /** Set if the plan has one scope, which lasts while each new generation asks for the same key. */
    private readonly kept?: { readonly key: string; readonly context: unknown },
  ) {}

  resolver<T>(module: ModuleRef, token: Token<T>, options?: { optional?: boolean; neededBy?: string }): Resolver<T> {
    const consumer = { name: options?.neededBy ?? 'An extension', module: module as ModuleNode, level: this.level };
    consumer.module.consulted = true;
    const link = this.container.linker.resolve(consumer, { token, optional: options?.optional });
    return this.#supplyLink(link).get as Resolver<T>;
  }

  resolverOf(provider: ProviderRef): Resolver<unknown> {
    this.container.linker.link(provider as Binding);
    return this.#supply(provider as Binding).get as Resolver<unknown>;
  }

  argumentsOf(module: ModuleRef, type: Class, method: string | symbol): Resolver<unknown[]> {
    const name = `${tokenName(type)}.${String(method)}()`;
    const consumer = { name, module: module as ModuleNode, level: this.level };
    const supplies = methodDependencies(type, method, module.name).map((dependency) =>
      this.#supplyLink(this.container.linker.resolve(consumer, dependency)),
    );
    return (scope) => gather(supplies, scope as OpenScope);
  }

  open(context?: unknown, outer?: Scope): Scope {
    return new OpenScope(this.#slotCount, context, outer as OpenScope | undefined, this.container.dispose);
  }

  #supplyLink(link: Link): Supply {
    if (!link) return ABSENT;
    if (link instanceof Binding) return this.#supply(link);
    const items = link.map((binding) => this.#supply(binding));
    return { get: (scope) => gather(items, scope), waits: true, inputs: items.flatMap((item) => item.inputs) };
  }

  #supply(binding: Binding): Supply {
    const { cell, level, recipe } = binding;
    if (isLongLived(level)) return { get: () => cell!.value, waits: false, inputs: [cell] };
    if (recipe.kind === 'value') return { get: () => recipe.source, waits: false, inputs: [recipe.source] };
    if (recipe.kind === 'alias') return this.#supplyLink(binding.links[0]);
    if (level !== this.level) return this.#supplyFromOuter(binding);

    let supply = (this.#supplies ??= new Map<Binding, Supply>()).get(binding);
    if (!supply) {
      const args = binding.links.map((link) => this.#supplyLink(link));
      supply = this.kept ? this.#supplyKept(binding, args, this.kept) : this.#supplyInSlot(binding, args);
      this.#supplies.set(binding, supply);
    }
    return supply;
  }

  #supplyFromOuter(binding: Binding): Supply {
    if (!this.outer) {
      throw new MortiseError(
        'INVALID_SCOPE',
        `${binding.name} in ${binding.module.name} lives at ${binding.level}, but the ${this.level} scope that needs ` +
          'it has no such scope around it. Give `planScope` the enclosing plan.',
      );
    }
    const supply = this.outer.#supply(binding);
    return this.outer.kept ? supply : { ...supply, get: (scope) => supply.get(scope.outer!) };
  }

  #supplyKept(
    { recipe, module }: Binding,
    args: readonly Supply[],
    { key, context }: NonNullable<Plan['kept']>,
  ): Supply {
    const inputs = args.flatMap((arg) => arg.inputs);
    const cell = this.container.cells.claim(`${this.level} ${key} ${module.key}`, recipe, inputs);
    if (recipe.kind === 'context' && !cell.ready) cell.set(context);
    const get = (scope: OpenScope): unknown =>
      cell.ready ? cell.value : cell.fill(() => build(recipe, gather(args, scope), cell));
    return { get, waits: true, inputs: [cell] };
  }

  #supplyInSlot({ recipe }: Binding, args: readonly Supply[]): Supply {
    if (recipe.kind === 'context') return { get: (scope) => scope.context, waits: false, inputs: [] };
    const slot = this.#slotCount++;
    const get = (scope: OpenScope): unknown => {
      const known = scope.slots[slot];
      if (known !== undefined) return known === NOTHING ? undefined : known;
      const made = build(recipe, gather(args, scope), scope);
      scope.slots[slot] = made === undefined ? NOTHING : made;
      return made;
    };
    return { get, waits: true, inputs: [] };
  }
}

function build(
  recipe: Binding['recipe'],
  args: MaybePromise<unknown[]>,
  owner: Parameters<typeof instantiate>[2],
): MaybePromise<unknown> {
  return args instanceof Promise
    ? args.then((ready) => instantiate(recipe, ready, owner))
    : instantiate(recipe, args, owner);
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
