import type { ModuleNode, ModuleRef } from '../modules/module.js';
import type { Cell } from './cell.js';
import type { LevelName } from './levels.js';
import type { Recipe } from './recipe.js';
import { type Class, type Token, tokenName } from './token.js';

/** One provider as declared in one module. It describes the provider, and never holds its value. */
export interface ProviderRef {
  readonly token: Token;
  /** The token's name, followed by the class's where that differs. */
  readonly name: string;
  readonly level: LevelName;
  /** Its home, where its dependencies are sought. */
  readonly module: ModuleRef;
  readonly kind: 'class' | 'value' | 'alias' | 'factory' | 'context';
  readonly useClass: Class | undefined;
  readonly multi: boolean;
  readonly fallback: boolean;
  /** False when another provider replaces it in its own module. */
  readonly active: boolean;
  /** The providers that it is built from. Reading this settles them, as building it would. */
  readonly dependencies: readonly ProviderRef[];
}

/** What a dependency resolves to: one provider, a multi token's providers, or nothing if it is optional. */
export type Link = Binding | readonly Binding[] | undefined;

export function bindingsOf(link: Link): readonly Binding[] {
  return link instanceof Binding ? [link] : (link ?? []);
}

export class Binding implements ProviderRef {
  state: 'declared' | 'linking' | 'linked' = 'declared';
  /** One link for each parameter. */
  links: readonly Link[] = [];
  /** The same, flattened. */
  needs: readonly Binding[] = [];
  /** Where the instance of an App or Mod provider lives. */
  cell: Cell | undefined;

  constructor(
    readonly recipe: Recipe,
    readonly level: LevelName,
    readonly module: ModuleNode,
    /** Whether an import's entry brought it, and not the module's class. */
    readonly isSetting: boolean,
  ) {}

  get token(): Token {
    return this.recipe.token;
  }

  get name(): string {
    const { token, useClass } = this;
    return useClass && useClass !== token ? `${tokenName(token)} (${tokenName(useClass)})` : tokenName(token);
  }

  get kind(): Recipe['kind'] {
    return this.recipe.kind;
  }

  get useClass(): Class | undefined {
    return this.recipe.kind === 'class' ? this.recipe.type : undefined;
  }

  get multi(): boolean {
    return this.recipe.multi;
  }

  get fallback(): boolean {
    return this.recipe.fallback;
  }

  get active(): boolean {
    return this.module.find(this.token, this.level).includes(this);
  }

  get dependencies(): readonly Binding[] {
    this.module.container.linker.link(this);
    return this.needs;
  }
}
