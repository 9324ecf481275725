import { flatten, NONE } from '../collections.js';
import type { ModuleNode, ModuleRef } from '../modules/module.js';
import type { Cell } from './cell.js';
import type { Definition } from './definition.js';
import type { LevelName } from './levels.js';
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
  /** The names of the extensions that have wrapped it, innermost first. */
  readonly decoratedBy: readonly string[];
  /**
   * The providers that it and its wrappers would be built from now, less any that are missing. Reading this checks and
   * builds nothing, so during `init` it can lead in a circle.
   */
  readonly dependencies: readonly ProviderRef[];
}

/** What a dependency resolves to: one provider, a multi token's providers, or none if it is optional. */
export type Link = readonly Binding[];

/** A definition at a level, in its home module. */
export class Binding implements ProviderRef {
  readonly token: Token;
  readonly kind: ProviderRef['kind'];
  readonly useClass: Class | undefined;
  readonly multi: boolean;
  readonly fallback: boolean;
  /** The link to this provider alone, which all of its consumers share. */
  readonly asLink: Link = [this];
  /** One link for each parameter. Set, with `cell`, once it and all that it needs have been checked. */
  links: readonly Link[] | undefined;
  cell: Cell | undefined;
  /** The decoration that wraps this provider, and the provider that this one wraps. */
  wrapper: Binding | undefined;
  wrapped: Binding | undefined;
  /** For a wrapper: what its extension injected, which its function may have captured. */
  captured: Link = NONE;
  /** The first time that it was given to a consumer. From then on, it is too late to wrap it. */
  firstUse: Use | undefined;

  constructor(
    readonly definition: Definition,
    readonly level: LevelName,
    readonly module: ModuleNode,
    /** Whether an import's entry brought it, and not the module's class. */
    readonly isFromEntry: boolean = false,
    readonly isRewritten: boolean = false,
  ) {
    ({ token: this.token, kind: this.kind, multi: this.multi, fallback: this.fallback } = definition);
    this.useClass = definition.kind === 'class' ? definition.type : undefined;
  }

  get name(): string {
    const { token, useClass } = this;
    return useClass && useClass !== token ? `${tokenName(token)} (${tokenName(useClass)})` : tokenName(token);
  }

  /** Whose its instance is. An App provider belongs to no one module: it stays while any module declares it. */
  get ownerKey(): string {
    return this.level === 'App' ? '' : this.module.key;
  }

  /** What consumers get: its outermost wrapper, or itself. */
  get outermost(): Binding {
    return this.wrapper?.outermost ?? this;
  }

  get decoratedBy(): readonly string[] {
    return this.wrapper ? [tokenName(this.wrapper.definition.type!), ...this.wrapper.decoratedBy] : [];
  }

  get active(): boolean {
    return this.module.find(this.token, this.level).includes(this);
  }

  get dependencies(): readonly Binding[] {
    const { definition, module, level, wrapper } = this;
    try {
      const own = definition
        .dependencies(module.name)
        .map((each) => module.container.registry.lookUp(module, level, each));
      return flatten(wrapper ? [...own, wrapper.dependencies] : own);
    } catch (error) {
      // A provider that is not in force is never checked, so its mistakes do not count.
      if (this.active) throw error;
      return [];
    }
  }
}

/** Whoever asks for a token: a provider, or something outside the graph such as an injected method. */
export interface Consumer {
  readonly name: string;
  readonly module: ModuleNode;
  readonly level: LevelName;
}

/** A consumer, and the group of extensions that was running when it asked. */
export interface Use {
  readonly consumer: Consumer;
  readonly group: string | undefined;
}
