import { append } from '../collections.js';
import { MortiseError } from '../errors.js';
import type { ModuleNode } from '../modules/module.js';
import type { Binding, Link } from './binding.js';
import { importedBy, type Offers, spreadExports } from './exports.js';
import type { LevelChains, LevelName } from './levels.js';
import { type Recipe, sameRecipe } from './recipe.js';
import type { Dependency } from './reflection.js';
import { type Token, tokenName } from './token.js';

/** Knows every provider of a generation, and which of them each module can see. */
export class Registry {
  readonly byToken = new Map<Token, Binding[]>();
  readonly perApp = new Map<Token, Binding[]>();
  /** The modules that provide a token and export it. */
  readonly exporters = new Map<Token, ModuleNode[]>();
  readonly #builtIns = new Map<Token, Binding[]>();
  readonly #offers = new Map<Token, Offers>();

  constructor(
    readonly root: ModuleNode,
    readonly levels: LevelChains,
  ) {}

  add(binding: Binding, isBuiltIn = false): void {
    const { token, module, level } = binding;
    this.chain(level, module);
    const first = this.byToken.get(token)?.[0];
    if (first && first.multi !== binding.multi) {
      const [multi, single] = first.multi ? [first, binding] : [binding, first];
      throw new MortiseError(
        'MIXED_MULTI',
        `${tokenName(token)} is a multi provider in ${multi.module.name} but a single one in ${single.module.name}. ` +
          'Put `multi: true` on all of its providers, or on none.',
      );
    }
    append(this.byToken, token, binding);
    module.providers.push(binding);
    append(level === 'App' ? this.perApp : isBuiltIn ? this.#builtIns : module.bindings, token, binding);
    if (level !== 'App' && module.outlets.some((outlet) => outlet.exports.has(token))) {
      append(this.exporters, token, module);
      this.#offers.delete(token);
    }
  }

  /** The level and all that outlive it. */
  chain(level: LevelName, module: ModuleNode): readonly LevelName[] {
    const chain = this.levels.get(level);
    if (chain) return chain;
    throw new MortiseError(
      'UNKNOWN_LEVEL',
      `${module.name} uses the level ${level}, but the application has only ${[...this.levels.keys()].join(', ')}. ` +
        'Import the module that defines it.',
    );
  }

  offers(token: Token): Offers | undefined {
    const homes = this.exporters.get(token);
    if (homes && !this.#offers.has(token)) this.#offers.set(token, spreadExports(token, homes));
    return this.#offers.get(token);
  }

  /** What a consumer at `level` in `module` gets for a dependency. */
  lookUp(module: ModuleNode, level: LevelName, { token, fromSelf, skipSelf }: Dependency): Link {
    const chain = this.chain(level, module);
    const levels = fromSelf ? [level] : skipSelf ? chain.slice(0, -1) : chain;
    const all = this.byToken.get(token);
    if (!all) return undefined;
    const first = all[0]!;
    if (all.length === 1 && !first.multi && (first.module === module || first.level === 'App')) {
      return levels.includes(first.level) ? first : undefined;
    }

    const visible = this.#visible(module, token);
    const ranked = levels.flatMap((name) => visible.filter((binding) => binding.level === name));
    const chosen = withoutFallbacks(ranked);
    return first.multi && chosen.length > 0 ? [...new Set(chosen)] : chosen.at(-1);
  }

  /** The App providers of a token that are still in the running. Several single ones that differ are a collision. */
  contendersPerApp(token: Token, settled = true): readonly Binding[] {
    const all = withoutFallbacks(this.perApp.get(token) ?? []);
    if (all.length < 2) return all;
    if (all[0]!.multi) return all.filter((binding, index) => !all.slice(0, index).some((b) => repeats(b, binding)));

    const lastOfEach = new Map(all.map((binding) => [binding.module, binding]));
    if (lastOfEach.has(this.root)) return [lastOfEach.get(this.root)!];
    const configured = new Set(all.filter((binding) => binding.isSetting).map((binding) => binding.module.type));
    const rivals = [...lastOfEach.values()].filter((b) => b.isSetting || !configured.has(b.module.type));
    const winner = this.root.resolutions.findLast((entry) => entry.token === token && entry.level === 'App')?.winner;
    const winners = settled && winner ? rivals.filter((binding) => binding.module.isNamedBy(winner)) : [];
    return winners.length > 0 ? winners : rivals;
  }

  /** Weakest first, which is also the order of a multi token's array. */
  #visible(module: ModuleNode, token: Token): Binding[] {
    const visible = [...this.contendersPerApp(token), ...(this.#builtIns.get(token) ?? [])];
    const layers: ModuleNode[] = [];
    for (let layer: ModuleNode | undefined = module; layer; layer = layer.base) layers.unshift(layer);
    const home = layers[0]!;
    const offers = this.offers(token);
    if (offers && home !== this.root) visible.push(...(offers.get(this.root.outlets[0]!) ?? []));
    if (offers) visible.push(...importedBy(home, token, offers));
    for (const layer of layers) visible.push(...(layer.bindings.get(token) ?? []));
    return visible;
  }
}

export function withoutFallbacks(bindings: readonly Binding[]): readonly Binding[] {
  return bindings.some((binding) => !binding.fallback) ? bindings.filter((binding) => !binding.fallback) : bindings;
}

/** Two modules may both ask for one application-wide multi provider. Equal values are separate items, though. */
function repeats(earlier: Binding, later: Binding): boolean {
  const [a, b]: Recipe[] = [earlier.recipe, later.recipe];
  return a === b || (a!.kind === 'class' && earlier.module !== later.module && sameRecipe(a!, b!));
}
