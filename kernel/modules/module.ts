import { NONE } from '../collections.js';
import type { Binding, ProviderRef } from '../di/binding.js';
import { type Container, valueOf } from '../di/container.js';
import { decorate, type Wrap } from '../di/decoration.js';
import type { LevelName } from '../di/levels.js';
import type { FactoryDependency, Provider } from '../di/provider.js';
import type { Class, Token } from '../di/token.js';
import type { ModuleEntry, ModuleWithParams, RootModuleMetadata } from './metadata.js';

/** One module instance in one generation, as extensions see it. */
export interface ModuleRef {
  readonly name: string;
  readonly type: Class;
  readonly id: string | undefined;
  /** Unique to the instance, and the same in every generation that has it. */
  readonly key: string;
  /** The class's metadata. `extensionsMeta` includes what the instance's entry brought. */
  readonly metadata: RootModuleMetadata;
  /** Its imports, then its appends. */
  readonly edges: readonly ModuleEdge[];
  /** The providers whose home it is, at every level. */
  readonly providers: readonly ProviderRef[];
  /** Adds a provider as if it were the last in the module's list for that level. */
  addProvider(level: LevelName, provider: Provider): void;
  /**
   * Wraps the provider that is in force here, or each of a multi token's. All of its consumers get the wrapper, and its
   * hooks run on the inner instance. `deps` are sought in this module. A change keeps the wrapper, though `wrap` is new.
   *
   * @example module.decorate(Mailer, (mailer, logger: Logger) => new LoggingMailer(mailer, logger), [Logger]);
   */
  decorate<T>(token: Token<T>, wrap: Wrap<T>, deps?: readonly FactoryDependency[]): void;
  /** The provider that a consumer at `level` would get now, or all of a multi token's. It builds nothing. */
  find(token: Token, level: LevelName): readonly ProviderRef[];
  /** The App or Mod instance that this module injects for a token, built now if need be. */
  get<T>(token: Token<T>, options?: { optional?: false }): Promise<T>;
  get<T>(token: Token<T>, options: { optional?: boolean }): Promise<T | undefined>;
  /** A view that sees all that this module sees. Providers added to it are for those who resolve through it alone. */
  layer(name: string): ModuleRef;
}

/** An entry of `imports` or `appends`. */
export interface ModuleEdge {
  readonly kind: 'import' | 'append';
  readonly module: ModuleRef;
  /** The entry as written, with the keys that extensions own. A plain class reads as `{ module }`. */
  readonly params: ModuleWithParams;
}

/** What a module exports. An entry with `exports` of its own gets a list of its own on the shared instance. */
export interface ExportList {
  readonly module: ModuleNode;
  readonly exports: ReadonlySet<unknown>;
  readonly importers: ModuleNode[];
}

export interface Resolution {
  readonly module: ModuleNode;
  readonly token: Token;
  readonly level: LevelName;
  readonly winner: unknown;
  readonly winnerName: string;
}

export interface Edge extends ModuleEdge {
  readonly module: ModuleNode;
  readonly exportList: ExportList;
  readonly written: ModuleEntry;
  /** What a change may call it: its class, its entry and its id. */
  readonly names: readonly unknown[];
  /** What a re-export or a resolved collision may call it: those, and the names of an entry that it replaced. */
  readonly aliases: readonly unknown[];
}

export class ModuleNode implements ModuleRef {
  container!: Container;
  metadata: RootModuleMetadata;
  edges: readonly Edge[] = NONE;
  imports: readonly Edge[] = NONE;
  resolutions: readonly Resolution[] = NONE;
  readonly incoming: Edge[] = [];
  /** The first is the module's own. */
  readonly exportLists: ExportList[] = [];
  readonly providers: Binding[] = [];
  /** Its providers below App, by token. */
  readonly bindings = new Map<Token, Binding[]>();
  /** Set when an extension reads this instance's settings. */
  settingsRead = false;

  constructor(
    readonly key: string,
    readonly name: string,
    readonly type: Class,
    readonly declared: RootModuleMetadata,
    /** The entry that made this an instance of its own. */
    readonly entry?: ModuleWithParams,
    /** For a layer: the module under it. */
    readonly base?: ModuleNode,
  ) {
    this.metadata = base?.metadata ?? declared;
  }

  get id(): string | undefined {
    return (this.base ?? this).incoming.find((edge) => edge.params.id !== undefined)?.params.id ?? this.declared.id;
  }

  isNamedBy(name: unknown): boolean {
    return name === this.type || name === this.id || this.incoming.some((edge) => edge.names.includes(name));
  }

  answersTo(name: unknown): boolean {
    return this.isNamedBy(name) || this.incoming.some((edge) => edge.aliases.includes(name));
  }

  addProvider(level: LevelName, provider: Provider): void {
    this.container.add(this, level, provider);
  }

  decorate<T>(token: Token<T>, wrap: Wrap<T>, deps: readonly FactoryDependency[] = NONE): void {
    decorate(this, token, wrap as Wrap<unknown>, deps);
  }

  find(token: Token, level: LevelName): readonly Binding[] {
    return this.container.registry.lookUp(this, level, { token });
  }

  async get<T>(token: Token<T>, options?: { optional?: boolean }): Promise<T> {
    this.settingsRead = true;
    const consumer = { name: 'An extension', module: this, level: 'Mod' } as const;
    return valueOf(await this.container.build(consumer, { token, optional: options?.optional })) as T;
  }

  layer(name: string): ModuleNode {
    const layer = new ModuleNode(`${this.key}/${name}`, this.name, this.type, this.declared, this.entry, this);
    return Object.assign(layer, { container: this.container });
  }
}
