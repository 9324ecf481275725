import { append, flatten, NONE, walk } from '../collections.js';
import type { Binding, Consumer, Link, Use } from './binding.js';
import type { Cell, CellStore } from './cell.js';
import { sameItems } from './definition.js';
import { circularDependency, shorterLived, tooLate, unresolved } from './link-errors.js';
import type { Dependency } from './reflection.js';
import type { Registry } from './registry.js';
import type { Token } from './token.js';

interface Lookup extends Use {
  readonly dependency: Dependency;
  readonly found: Link;
}

const isLinked = (link: Link): boolean => link.every((binding) => binding.links);
const cellOf = (binding: Binding): Cell => binding.cell!;

/** Ties each dependency to its provider, and so checks the graph before anything runs on it. */
export class Linker {
  /** The name of the group of extensions that is running. */
  group: string | undefined;
  /** The look-ups so far, whose results a provider added later must not change. Dropped when no more can be added. */
  #lookups: Map<Token, Lookup[]> | undefined = new Map();

  constructor(
    private readonly registry: Registry,
    private readonly cells: CellStore,
  ) {}

  get isSealed(): boolean {
    return !this.#lookups;
  }

  /** Marks that no more providers can be added. */
  seal(): void {
    this.#lookups = undefined;
  }

  /** Resolves a dependency from outside the graph, and links all that it reaches. */
  resolve(consumer: Consumer, dependency: Dependency): Link {
    const link = this.#findFor(consumer, dependency, NONE, NONE);
    for (const binding of link) this.link(binding, [consumer]);
    return link;
  }

  /** Gives a link for each of a provider's parameters. `origin` is who asked, for errors. */
  link(start: Binding, origin: readonly Consumer[] = NONE): readonly Link[] {
    if (start.links) return start.links;
    // Providers are mostly listed after what they need, and then there is nothing to walk.
    const direct = this.#findAll(start, origin, NONE);
    if (direct.every(isLinked)) return this.#finish(start, direct);

    const entered = new Map<Binding, Link[]>();
    walk(start, {
      enter: (binding, path) => {
        if (binding.links) return undefined;
        if (entered.has(binding)) throw circularDependency([...path.slice(path.indexOf(binding)), binding]);
        entered.set(binding, binding === start ? direct : this.#findAll(binding, origin, path));
        return flatten(entered.get(binding)!);
      },
      leave: (binding) => this.#finish(binding, entered.get(binding)!),
    });
    return start.links!;
  }

  /** Records the result of a look-up, so that a provider which would change it is refused. */
  pin(consumer: Consumer, dependency: Dependency, found: Link): void {
    if (this.#lookups) append(this.#lookups, dependency.token, { consumer, group: this.group, dependency, found });
  }

  assertUnchangedBy(added: Binding): void {
    for (const lookup of this.#lookups!.get(added.token) ?? NONE) {
      const { consumer, dependency, found } = lookup;
      if (sameItems(found, this.registry.lookUp(consumer.module, consumer.level, dependency))) continue;
      throw tooLate(`${added.name} was added to ${added.module.name}`, added.token, lookup);
    }
  }

  #finish(binding: Binding, links: readonly Link[]): readonly Link[] {
    const key = `${binding.level} ${binding.ownerKey}`;
    binding.cell = this.cells.acquire(key, binding.definition, flatten(links).concat(binding.captured).map(cellOf));
    return (binding.links = links);
  }

  #findAll(binding: Binding, origin: readonly Consumer[], path: readonly Consumer[]): Link[] {
    const { definition, module, wrapped } = binding;
    const links = definition.dependencies(module.name).map((each) => this.#findFor(binding, each, origin, path));
    return wrapped ? [wrapped.asLink, ...links] : links;
  }

  #findFor(consumer: Consumer, dependency: Dependency, origin: readonly Consumer[], path: readonly Consumer[]): Link {
    const found = this.registry.lookUp(consumer.module, consumer.level, dependency);
    if (found.length === 0 && (!dependency.optional || shorterLived(this.registry, consumer, dependency))) {
      throw unresolved(this.registry, [...origin, ...path, consumer], dependency);
    }
    this.pin(consumer, dependency, found);
    for (const binding of found) binding.firstUse ??= { consumer, group: this.group };
    return found.some(({ wrapper }) => wrapper) ? found.map(({ outermost }) => outermost) : found;
  }
}
