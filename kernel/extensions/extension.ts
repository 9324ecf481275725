import type { Generation } from '../app/generation.js';
import type { LevelName } from '../di/levels.js';
import type { ScopePlan } from '../di/scope-plan.js';
import type { Class, ForwardRef } from '../di/token.js';
import type { MaybePromise } from '../maybe-async.js';
import type { ModuleRef } from '../modules/module.js';
import type { Feature } from './feature.js';

/** A class that takes part in building the application. It is constructed, by DI, and run once a generation. */
export interface Extension<Result = unknown> {
  /** Only prepares: the generation may yet be abandoned. What it returns is the member's result in its group. */
  init(ctx: ExtensionContext): MaybePromise<Result>;
}

type Ref<T> = T | ForwardRef<T>;

export interface Ordering {
  readonly before?: readonly Ref<ExtensionGroup>[];
  readonly after?: readonly Ref<ExtensionGroup>[];
}

/** An entry of a module's `extensions`. `before` and `after` order the extension's whole group. */
export type ExtensionEntry = Ref<Class<Extension>> | ExtensionListing;

export interface ExtensionListing extends Ordering {
  readonly extension: Ref<Class<Extension>>;
  readonly group?: Ref<ExtensionGroup>;
  /** A module whose extensions in this group (or, with no group, in none) give way to this one, and do not run. */
  readonly replaces?: Ref<Class>;
}

export interface GroupOptions<Result> extends Ordering {
  /** Turns what a member returned into what readers of the group get. `ctx` is that member's. */
  accept?(returned: unknown, ctx: ExtensionContext): Result;
}

/**
 * A place in the order of extensions, and the type of what its members return.
 *
 * @example const AUDIT = new ExtensionGroup<string[]>('audit', { after: [ROUTES] });
 */
export class ExtensionGroup<Result = unknown> {
  constructor(
    readonly name: string,
    readonly options: GroupOptions<Result> = {},
  ) {}
}

/** What an extension can see and do while its generation is built. */
export interface ExtensionContext {
  /** Every module, each after those that it imports. */
  readonly modules: readonly ModuleRef[];
  readonly root: ModuleRef;
  /** The module that the extension was constructed from. */
  readonly module: ModuleRef;
  /** The generation that is being built. */
  readonly generation: Generation;
  /** What each member of a group returned. The group must be ordered before this extension's. */
  results<Result>(group: ExtensionGroup<Result>): Result[];
  /** Reports a probable mistake without stopping the application. */
  warn(code: string, message: string): void;
  /** Records that something other than a class, such as a module, uses a feature. `name` defaults to its text. */
  expect(feature: Feature, subject: object, name?: string): void;
  /** Says that this extension acts on a feature: for one class, token or other subject, or else wherever it is used. */
  claim(feature: Feature, subject?: object): void;
  /** Plans the scopes of a short-lived level. `outer` is the plan of the level that it lies within. */
  planScope(level: LevelName, outer?: ScopePlan): ScopePlan;
  /** Runs as the generation goes live. If it throws, the generation is abandoned. */
  onCommit(hook: () => unknown): void;
  /** Runs just after the generation has gone live. Nothing waits for it, and an error becomes a `failure` event. */
  onLive(hook: () => unknown): void;
  /** Runs when the generation should take no new work: `next` has replaced it, or the application is closing. */
  onRetire(hook: (next: Generation | undefined) => unknown): void;
  /** Runs when the generation's work has ended, or it is abandoned, before its providers are disposed. */
  onDispose(hook: () => unknown): void;
}
