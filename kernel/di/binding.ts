import { flatten } from '../collections.js';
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

/** What a dependency resolves to: one provider, a multi token's providers, or none if it is optional. */
export type Link = readonly Binding[];

export class Binding implements ProviderRef {
  readonly token: Token;
  readonly kind: ProviderRef['kind'];
  readonly useClass: Class | undefined;
  readonly multi: boolean;
  readonly fallback: boolean;
  /** The link of each dependency that resolves to this provider alone. */
  readonly alone: Link = [this];
  /** One link for each parameter, once it and all that it needs have been checked. */
  links: readonly Link[] | undefined;
  /** Where the instance of an App or Mod provider lives. */
  cell: Cell | undefined;

  constructor(
    readonly recipe: Recipe,
    readonly level: LevelName,
    readonly module: ModuleNode,
    /** Whether an import's entry brought it, and not the module's class. */
    readonly isSetting: boolean,
    readonly isRewritten = false,
  ) {
    ({ token: this.token, kind: this.kind, multi: this.multi, fallback: this.fallback } = recipe);
    this.useClass = recipe.kind === 'class' ? recipe.type : undefined;
  }

  get name(): string {
    const { token, useClass } = this;
    return useClass && useClass !== token ? `${tokenName(token)} (${tokenName(useClass)})` : tokenName(token);
  }

  /** Whose its instance is. An App provider belongs to no one module: it stays while any module declares it. */
  get owner(): string {
    return this.level === 'App' ? '' : this.module.key;
  }

  get active(): boolean {
    return this.module.find(this.token, this.level).includes(this);
  }

  get dependencies(): readonly Binding[] {
    return flatten(this.module.container.linker.link(this));
  }
}
