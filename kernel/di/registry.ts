import { append, memoize, NONE } from '../collections.js';
import { MortiseError } from '../errors.js';
import type { ModuleNode } from '../modules/module.js';
import { Binding, type Link } from './binding.js';
import { TokenExports } from './exports.js';
import type { LevelChains, LevelName } from './levels.js';
import { definitionOf, sameDefinition } from './definition.js';
import type { Dependency } from './reflection.js';
import { InjectionToken, type Token, tokenName } from './token.js';

/** Knows every provider of a generation, and which of them each module can see. */
export class Registry {
  readonly all: Binding[] = [];
  readonly byToken = new Map<Token, Binding[]>();
  readonly perApp = new Map<Token, Binding[]>();
  readonly exported = new Map<Token, TokenExports>();
  /** The providers that no module lists: wrappers, and the defaults of tokens. */
  readonly implicit: Binding[] = [];
  readonly #builtIns = new Map<Token, Binding[]>();
  readonly #defaults = new Map<Token, Map<ModuleNode, Binding>>();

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
    if (level === 'App' || !module.exportLists.some(({ exports }) => exports.has(token))) return;
    if (!this.exported.has(token)) this.exported.set(token, new TokenExports(token));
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

  isBuiltIn(binding: Binding): boolean {
    return this.#builtIns.get(binding.token)?.includes(binding) ?? false;
  }

  /** What a consumer at `level` in `module` gets for a dependency. */
  lookUp(module: ModuleNode, level: LevelName, { token, fromSelf, skipSelf }: Dependency): Link {
    const chain = this.chain(level, module);
    const levels = fromSelf ? [level] : skipSelf ? chain.slice(0, -1) : chain;
    const found = this.#declared(module, token, levels);
    return found.length === 0 && token instanceof InjectionToken ? this.#defaultOf(module, token, levels) : found;
  }

  #defaultOf(module: ModuleNode, token: InjectionToken, levels: readonly LevelName[]): Link {
    if (!token.options.default) return NONE;
    const { level = 'App', ...use } = token.options.default;
    if (!levels.includes(level)) return NONE;
    const home = level === 'App' ? this.root : (module.base ?? module);
    const byHome = memoize(this.#defaults, token, () => new Map<ModuleNode, Binding>());
    return memoize(byHome, home, () => {
      const definition = definitionOf({ ...use, token, fallback: true }, `the \`default\` of ${tokenName(token)}`);
      const binding = new Binding(definition, level, home);
      this.implicit.push(binding);
      return binding;
    }).asLink;
  }

  #declared(module: ModuleNode, token: Token, levels: readonly LevelName[]): Link {
    const all = this.byToken.get(token);
    if (!all) return NONE;
    const first = all[0]!;
    if (all.length > 1) return this.#rank(module, token, levels, first.multi);
    const needsNoImport = first.module === module || first.level === 'App' || this.#builtIns.has(token);
    return levels.includes(first.level) && (needsNoImport || this.#visible(module, token).length > 0)
      ? first.asLink
      : NONE;
  }

  #rank(module: ModuleNode, token: Token, levels: readonly LevelName[], multi: boolean): Link {
    const visible = this.#visible(module, token);
    const ranked: Binding[] = [];
    for (const name of levels) ranked.push(...visible.filter((binding) => binding.level === name));
    if (!multi) return withoutFallbacks(ranked).slice(-1);
    // A provider that a rewriter put in the place of several items is one item.
    return [...new Map(withoutFallbacks(ranked).map((b) => [b.isRewritten ? b.definition : b, b])).values()];
  }

  /** The App providers of a token that nothing overrides. Several single ones that differ are a collision. */
  candidatesPerApp(token: Token, settled = true): readonly Binding[] {
    const all = withoutFallbacks(this.perApp.get(token) ?? []);
    if (all.length < 2) return all;
    if (all[0]!.multi) return all.filter((binding, index) => !all.slice(0, index).some((b) => repeats(b, binding)));

    const lastOfEach = new Map(all.map((binding) => [binding.module, binding]));
    if (lastOfEach.has(this.root)) return [lastOfEach.get(this.root)!];
    const configured = new Set(all.filter((binding) => binding.isFromEntry).map((binding) => binding.module.type));
    const candidates = [...lastOfEach.values()].filter((b) => b.isFromEntry || !configured.has(b.module.type));
    const winner = this.root.resolutions.findLast((entry) => entry.token === token && entry.level === 'App')?.winner;
    const winners = settled && winner ? candidates.filter((binding) => binding.module.answersTo(winner)) : [];
    return winners.length > 0 ? winners : candidates;
  }

  /** Weakest first, which is also the order of a multi token's array. */
  #visible(module: ModuleNode, token: Token): Binding[] {
    const own = module.bindings.get(token) ?? [];
    if (module.base) return [...this.#visible(module.base, token), ...own];
    const exported = this.exported.get(token)?.propagate(module);
    const fromRoot = exported && module !== this.root ? exported.of(this.root.exportLists[0]!) : [];
    const everywhere = [...this.candidatesPerApp(token), ...(this.#builtIns.get(token) ?? []), ...fromRoot];
    return [...everywhere, ...(exported?.receivedBy(module) ?? []), ...own];
  }
}

function withoutFallbacks(bindings: readonly Binding[]): readonly Binding[] {
  return bindings.some((binding) => !binding.fallback) ? bindings.filter((binding) => !binding.fallback) : bindings;
}

/** Two modules may both ask for one application-wide multi provider. Equal values are separate items, though. */
function repeats(a: Binding, b: Binding): boolean {
  return (
    a.definition === b.definition ||
    (a.kind === 'class' && a.module !== b.module && sameDefinition(a.definition, b.definition))
  );
}
