import type { ModuleNode } from '../modules/module.js';
import type { Binding, Link } from './binding.js';
import type { Cell, CellStore } from './cell.js';
import { sameRecipe } from './recipe.js';
import type { Registry } from './registry.js';
import type { Token } from './token.js';

/**
 * Links, ahead of need, the App and Mod providers that stand as they did in the last generation. That one's cells come
 * dependencies first, so it takes one pass and no walk. It is only a short cut: the linker would do the same for each.
 */
export class CarryOver {
  /** The tokens of the providers that it linked. A provider that is added for one of them may prove it wrong. */
  readonly tokens = new Set<Token>();
  /** The providers that the linker has been asked for since. */
  readonly asked: Binding[] = [];
  readonly #linked: Binding[] = [];

  constructor(
    modules: readonly ModuleNode[],
    private readonly registry: Registry,
    private readonly cells: CellStore,
  ) {
    const homes = new Map(modules.map((module) => [module.key, module])).set('', registry.root);
    for (const cell of cells.onOffer) {
      const home = homes.get(cell.owner);
      const heir = home && cells.isOnlyOne(cell) && heirOf(cell, home);
      if (!heir || !(heir.links = this.#linksTo(cell.inputs, heir))) continue;
      heir.cell = cells.hold(cell);
      this.tokens.add(heir.token);
      this.#linked.push(heir);
    }
  }

  /** Unlinks them all, and gives the providers that something relies on by now, which must be linked again. */
  undo(): Binding[] {
    // What was asked for and has no links failed, and the asker has had that error.
    const asked = this.asked.filter(({ links }) => links);
    this.cells.giveBack(new Set(this.#linked.map(({ cell }) => cell!)));
    for (const binding of this.#linked) binding.links = binding.cell = undefined;
    return [...asked, ...this.registry.all.flatMap(({ links = [] }) => links.flat())];
  }

  /** The provider's links, if each leads to the cell that it did. */
  #linksTo(inputs: readonly unknown[], { recipe, module, level }: Binding): Link[] | undefined {
    const dependencies = recipe.dependencies(module.name);
    if (dependencies.length !== inputs.length) return undefined;
    const links = new Array<Link>(inputs.length);
    for (let index = 0; index < inputs.length; index++) {
      links[index] = this.registry.lookUp(module, level, dependencies[index]!);
      if (links[index]![0]?.cell !== inputs[index]) return undefined;
    }
    return links;
  }
}

/** The provider that is now in force for what a cell holds, if that is the same. */
function heirOf({ owner, recipe }: Cell, home: ModuleNode): Binding | undefined {
  // To find each of a multi token's providers among all the others would cost more than it saves.
  if (recipe.multi) return undefined;
  const found = home.find(recipe.token, owner ? 'Mod' : 'App')[0];
  return found?.owner === owner && !found.multi && sameRecipe(found.recipe, recipe) ? found : undefined;
}
