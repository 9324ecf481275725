import { append, NONE } from '../collections.js';
import { MortiseError } from '../errors.js';
import type { ModuleNode } from '../modules/module.js';
import type { Binding, Link } from './binding.js';
import { Offers } from './exports.js';
import type { LevelChains, LevelName } from './levels.js';
import { sameRecipe } from './recipe.js';
import type { Dependency } from './reflection.js';
import { type Token, tokenName } from './token.js';

/** Knows every provider of a generation, and which of them each module can see. */
export class Registry {
  readonly all: Binding[] = [];
  readonly byToken = new Map<Token, Binding[]>();
  readonly perApp = new Map<Token, Binding[]>();
  readonly exported = new Map<Token, Offers>();
  readonly #builtIns = new Map<Token, Binding[]>();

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
    this.all.push(binding);
    append(this.byToken, token, binding);
    module.providers.push(binding);
    append(level === 'App' ? this.perApp : isBuiltIn ? this.#builtIns : module.bindings, token, binding);
    if (level === 'App' || !module.outlets.some(({ exports }) => exports.has(token))) return;
    if (!this.exported.has(token)) this.exported.set(token, new Offers(token));
    this.exported.get(token)!.addHome(module);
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

  /** What a consumer at `level` in `module` gets for a dependency. */
  lookUp(module: ModuleNode, level: LevelName, { token, fromSelf, skipSelf }: Dependency): Link {
    const chain = this.chain(level, module);
    const levels = fromSelf ? [level] : skipSelf ? chain.slice(0, -1) : chain;
    const all = this.byToken.get(token);
    if (!all) return NONE;
    const first = all[0]!;
    if (all.length > 1) return this.#rank(module, token, levels, first.multi);
    const isPlain = first.module === module || first.level === 'App' || this.#builtIns.has(token);
    return levels.includes(first.level) && (isPlain || this.#visible(module, token).length > 0) ? first.alone : NONE;
  }

  #rank(module: ModuleNode, token: Token, levels: readonly LevelName[], multi: boolean): Link {
    const visible = this.#visible(module, token);
    const ranked: Binding[] = [];
    for (const name of levels) ranked.push(...visible.filter((binding) => binding.level === name));
    if (!multi) return withoutFallbacks(ranked).slice(-1);
    // A provider that a rewriter put in the place of several items is one item.
    return [...new Map(withoutFallbacks(ranked).map((b) => [b.isRewritten ? b.recipe : b, b])).values()];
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
    const own = module.bindings.get(token) ?? [];
    if (module.base) return [...this.#visible(module.base, token), ...own];
    const offers = this.exported.get(token)?.spread(module);
    const fromRoot = offers && module !== this.root ? offers.of(this.root.outlets[0]!) : [];
    const everywhere = [...this.contendersPerApp(token), ...(this.#builtIns.get(token) ?? []), ...fromRoot];
    return [...everywhere, ...(offers?.receivedBy(module) ?? []), ...own];
  }
}

function withoutFallbacks(bindings: readonly Binding[]): readonly Binding[] {
  return bindings.some((binding) => !binding.fallback) ? bindings.filter((binding) => !binding.fallback) : bindings;
}

/** Two modules may both ask for one application-wide multi provider. Equal values are separate items, though. */
function repeats(a: Binding, b: Binding): boolean {
  return a.recipe === b.recipe || (a.kind === 'class' && a.module !== b.module && sameRecipe(a.recipe, b.recipe));
}
