import { append, flatten, NONE, walk } from '../collections.js';
import { MortiseError } from '../errors.js';
import type { ModuleNode } from '../modules/module.js';
import type { Binding, Link } from './binding.js';
import { CarryOver } from './carry-over.js';
import type { CellStore } from './cell.js';
import { isLongLived, type LevelName } from './levels.js';
import { circularDependency, shorterLived, unresolved } from './link-errors.js';
import { sameItems } from './recipe.js';
import type { Dependency } from './reflection.js';
import type { Registry } from './registry.js';
import { type Token, tokenName } from './token.js';

/** Whoever asks for a token: a provider, or something outside the graph such as an injected method. */
export interface Consumer {
  readonly name: string;
  readonly module: ModuleNode;
  readonly level: LevelName;
}

type Answer = [Consumer, Dependency, Link];

const isLinked = (link: Link): boolean => link.every((binding) => binding.links);
const cellOf = (binding: Binding): unknown => binding.cell;

/** Ties each dependency to its provider, and so checks the graph before anything runs on it. */
export class Linker {
  /** The answers given so far, which a provider added later must not change. Dropped when no more can be added. */
  #answers: { readonly recent: Answer[]; readonly byToken: Map<Token, Answer[]> } | undefined = {
    recent: [],
    byToken: new Map(),
  };
  #carried: CarryOver | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly cells: CellStore,
  ) {}

  get isSealed(): boolean {
    return !this.#answers;
  }

  /** Marks that no more providers can be added. */
  seal(): void {
    this.#answers = this.#carried = undefined;
  }

  carryOver(modules: readonly ModuleNode[]): void {
    this.#carried = new CarryOver(modules, this.registry, this.cells);
  }

  /** Resolves a dependency from outside the graph, and links all that it reaches. */
  resolve(consumer: Consumer, dependency: Dependency): Link {
    const link = this.#answer(consumer, dependency, NONE, NONE);
    for (const binding of link) this.link(binding, [consumer]);
    return link;
  }

  /** Gives a link for each of a provider's parameters. `origin` is who asked, for errors. */
  link(start: Binding, origin: readonly Consumer[] = NONE): readonly Link[] {
    this.#carried?.asked.push(start);
    if (start.links) return start.links;
    // Providers are mostly listed after what they need, and then there is nothing to walk.
    const direct = this.#answerAll(start, origin, NONE);
    if (direct.every(isLinked)) return this.#finish(start, direct);

    const entered = new Map<Binding, Link[]>();
    walk(start, {
      enter: (binding, path) => {
        if (binding.links) return undefined;
        if (entered.has(binding)) throw circularDependency([...path.slice(path.indexOf(binding)), binding]);
        entered.set(binding, binding === start ? direct : this.#answerAll(binding, origin, path));
        return flatten(entered.get(binding)!);
      },
      leave: (binding) => this.#finish(binding, entered.get(binding)!),
    });
    return start.links!;
  }

  /** Leaves linked only what has been asked for, as if nothing had been carried over. */
  undoCarryOver(): void {
    const relied = this.#carried?.undo() ?? NONE;
    this.#carried = undefined;
    for (const binding of relied) this.link(binding);
  }

  /** Call it before a provider is added. */
  makeWayFor(token: Token): void {
    if (this.#carried?.tokens.has(token)) this.undoCarryOver();
  }

  assertUnchangedBy(added: Binding): void {
    const { recent, byToken } = this.#answers!;
    // Sorted only now, since most answers come after the last provider is added.
    if (recent.length > 0) for (const answer of recent.splice(0)) append(byToken, answer[1].token, answer);
    for (const [consumer, dependency, link] of byToken.get(added.token) ?? NONE) {
      if (sameItems(link, this.registry.lookUp(consumer.module, consumer.level, dependency))) continue;
      throw new MortiseError(
        'LATE_PROVIDER',
        `${added.name} was added to ${added.module.name} too late: ${consumer.name} in ${consumer.module.name} is ` +
          `already built or compiled with what ${tokenName(added.token)} was before. Order the extension that adds ` +
          'it `before` the group that uses it.',
      );
    }
  }

  #finish(binding: Binding, links: readonly Link[]): readonly Link[] {
    const { level, owner, recipe } = binding;
    if (isLongLived(level)) binding.cell = this.cells.claim(owner, recipe, flatten(links).map(cellOf));
    return (binding.links = links);
  }

  #answerAll(binding: Binding, origin: readonly Consumer[], path: readonly Consumer[]): Link[] {
    return binding.recipe.dependencies(binding.module.name).map((each) => this.#answer(binding, each, origin, path));
  }

  #answer(consumer: Consumer, dependency: Dependency, origin: readonly Consumer[], path: readonly Consumer[]): Link {
    const link = this.registry.lookUp(consumer.module, consumer.level, dependency);
    if (link.length === 0 && (!dependency.optional || shorterLived(this.registry, consumer, dependency))) {
      throw unresolved(this.registry, [...origin, ...path, consumer], dependency);
    }
    this.#answers?.recent.push([consumer, dependency, link]);
    return link;
  }
}
