import { append, walk } from '../collections.js';
import { MortiseError } from '../errors.js';
import type { ModuleNode } from '../modules/module.js';
import type { Binding, Link } from './binding.js';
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

/** Ties each dependency to its provider, and so checks the graph before anything runs on it. */
export class Linker {
  /** The answers given so far, which a provider added later must not change. Dropped when no more can be added. */
  answers: Map<Token, [Consumer, Dependency, Link][]> | undefined = new Map();

  constructor(
    private readonly registry: Registry,
    private readonly cells: CellStore,
  ) {}

  /** Resolves a dependency from outside the graph, and links all that it reaches. */
  resolve(consumer: Consumer, dependency: Dependency): Link {
    const link = this.#answer(consumer, dependency, [], []);
    for (const binding of link) this.link(binding, [consumer]);
    return link;
  }

  /** Gives a link for each of a provider's parameters. `origin` is who asked, for errors. */
  link(start: Binding, origin: readonly Consumer[] = []): readonly Link[] {
    if (start.links) return start.links;
    const entered = new Map<Binding, Link[]>();
    walk(start, {
      enter: (binding, path) => {
        if (binding.links) return undefined;
        if (entered.has(binding)) throw circularDependency([...path.slice(path.indexOf(binding)), binding]);
        const dependencies = binding.recipe.dependencies(binding.module.name);
        const links = dependencies.map((dependency) => this.#answer(binding, dependency, origin, path));
        entered.set(binding, links);
        return links.flat();
      },
      leave: (binding) => {
        binding.links = entered.get(binding)!;
        if (!isLongLived(binding.level)) return;
        const inputs = binding.links.flat().map((needed) => needed.cell);
        // An App provider belongs to no one module: it stays while any module declares it.
        binding.cell = this.cells.claim(binding.level === 'App' ? '' : binding.module.key, binding.recipe, inputs);
      },
    });
    return start.links!;
  }

  assertUnchangedBy(added: Binding): void {
    for (const [consumer, dependency, link] of this.answers?.get(added.token) ?? []) {
      if (sameItems(link, this.registry.lookUp(consumer.module, consumer.level, dependency))) continue;
      throw new MortiseError(
        'LATE_PROVIDER',
        `${added.name} was added to ${added.module.name} too late: ${consumer.name} in ${consumer.module.name} is ` +
          `already built or compiled with what ${tokenName(added.token)} was before. Order the extension that adds ` +
          'it `before` the group that uses it.',
      );
    }
  }

  #answer(consumer: Consumer, dependency: Dependency, origin: readonly Consumer[], path: readonly Consumer[]): Link {
    const link = this.registry.lookUp(consumer.module, consumer.level, dependency);
    if (link.length === 0 && (!dependency.optional || shorterLived(this.registry, consumer, dependency))) {
      throw unresolved(this.registry, [...origin, ...path, consumer], dependency);
    }
    if (this.answers) append(this.answers, dependency.token, [consumer, dependency, link]);
    return link;
  }
}
