import { append, walk } from '../collections.js';
import { MortiseError } from '../errors.js';
import type { ModuleNode } from '../modules/module.js';
import { type Binding, bindingsOf, type Link } from './binding.js';
import type { LevelName } from './levels.js';
import { circularDependency, shorterLived, unresolved } from './link-errors.js';
import type { Dependency } from './reflection.js';
import type { Registry } from './registry.js';
import { type Token, tokenName } from './token.js';

/** Whoever asks for a token: a provider, or something outside the graph such as an injected method. */
export interface Consumer {
  readonly name: string;
  readonly module: ModuleNode;
  readonly level: LevelName;
}

interface Answer {
  readonly consumer: Consumer;
  readonly dependency: Dependency;
  readonly link: Link;
}

/** Ties each dependency to its provider, and so checks the graph before anything runs on it. */
export class Linker {
  /** The answers given so far, which a provider added later must not change. */
  #answers: Map<Token, Answer[]> | undefined = new Map();

  constructor(
    private readonly registry: Registry,
    private readonly onLinked: (binding: Binding) => void,
  ) {}

  /** Resolves a dependency from outside the graph, and links all that it reaches. */
  resolve(consumer: Consumer, dependency: Dependency): Link {
    const link = this.#answer(consumer, dependency, []);
    for (const binding of bindingsOf(link)) this.link(binding, consumer);
    return link;
  }

  link(start: Binding, origin?: Consumer): void {
    if (start.state === 'linked') return;
    const entered: Binding[] = [];
    try {
      walk(start, {
        enter: (binding, path) => {
          if (binding.state === 'linked') return undefined;
          if (binding.state === 'linking') throw circularDependency([...path.slice(path.indexOf(binding)), binding]);
          binding.state = 'linking';
          entered.push(binding);
          const dependencies = binding.recipe.dependencies(binding.module.name);
          binding.links = dependencies.map((dependency) => this.#answer(binding, dependency, path, origin));
          return (binding.needs = binding.links.flatMap(bindingsOf));
        },
        leave: (binding) => {
          binding.state = 'linked';
          this.onLinked(binding);
        },
      });
    } catch (error) {
      // An extension may catch this, and the final check must then meet the same error and not a false cycle.
      for (const binding of entered) if (binding.state === 'linking') binding.state = 'declared';
      throw error;
    }
  }

  assertUnchangedBy(added: Binding): void {
    for (const { consumer, dependency, link } of this.#answers?.get(added.token) ?? []) {
      const before = bindingsOf(link);
      const now = bindingsOf(this.registry.lookUp(consumer.module, consumer.level, dependency));
      if (now.length === before.length && now.every((binding, index) => binding === before[index])) continue;
      throw new MortiseError(
        'LATE_PROVIDER',
        `${added.name} was added to ${added.module.name} too late: ${consumer.name} in ${consumer.module.name} is ` +
          `already built or compiled with what ${tokenName(added.token)} was before. Order the extension that adds ` +
          'it `before` the group that uses it.',
      );
    }
  }

  /** No more providers can come, so answers need not be kept. */
  seal(): void {
    this.#answers = undefined;
  }

  #answer(consumer: Consumer, dependency: Dependency, path: readonly Consumer[], origin?: Consumer): Link {
    const link = this.registry.lookUp(consumer.module, consumer.level, dependency);
    if (!link && (!dependency.optional || shorterLived(this.registry, consumer, dependency))) {
      throw unresolved(this.registry, [...(origin ? [origin] : []), ...path, consumer], dependency);
    }
    if (this.#answers) append(this.#answers, dependency.token, { consumer, dependency, link });
    return link;
  }
}
