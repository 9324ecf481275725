import { createDecorator, type DualClassDecorator } from '../decorators/create-decorator.js';
import type { LevelDefinition, LevelName } from '../di/levels.js';
import type { Provider } from '../di/provider.js';
import type { Class, ForwardRef, Token } from '../di/token.js';
import type { ExtensionEntry } from '../extensions/extension.js';

/** An entry of `imports` or `appends`. */
export type ModuleEntry = Class | ModuleWithParams | ForwardRef<Class | ModuleWithParams>;

type Export = Token | ModuleWithParams | ForwardRef<Token | ModuleWithParams>;

/** A token, and the module whose provider wins: its class, its entry or its id. */
export type CollisionResolution = readonly [Token | ForwardRef<Token>, ModuleEntry | string];

type ProviderLists = { readonly [Level in LevelName as `providersPer${Level}`]?: Iterable<Provider> };
type CollisionLists = {
  readonly [Level in Exclude<LevelName, 'App'> as `resolvedCollisionsPer${Level}`]?: readonly CollisionResolution[];
};

/**
 * Data for extensions, by name. An extension types its own entry by declaration merging.
 *
 * @example declare module 'mortise' { interface ExtensionsMeta { cache?: { ttl: number } } }
 */
export interface ExtensionsMeta {
  readonly [name: string]: unknown;
}

/** What `defines` takes. An extension that reads more of it types its keys by declaration merging. */
export interface ModuleDefinitions {
  readonly levels?: readonly LevelDefinition[];
  /** Providers that every module sees without importing them, by level. */
  readonly builtIns?: { readonly [Level in LevelName]?: Iterable<Provider> };
  /** Keys that a module's metadata may have. */
  readonly moduleKeys?: readonly string[];
  /** Keys that an entry of `imports` or `appends` may have. */
  readonly importKeys?: readonly string[];
}

/** What `@featureModule` takes. An extension types the keys that it defines by declaration merging. */
export interface ModuleMetadata extends ProviderLists, CollisionLists {
  /** A name that is unique in the application. */
  readonly id?: string;
  /** Modules whose exports this module can inject. */
  readonly imports?: readonly ModuleEntry[];
  /** Modules that join the application without lending this one anything. */
  readonly appends?: readonly ModuleEntry[];
  /** Tokens that importers can inject, and imported modules to pass on to them. */
  readonly exports?: readonly Export[];
  readonly extensions?: readonly ExtensionEntry[];
  readonly extensionsMeta?: ExtensionsMeta;
  /** What this module's extensions let every module in the application use: levels, providers and keys. */
  readonly defines?: ModuleDefinitions;
}

/** What `@rootModule` takes. */
export interface RootModuleMetadata extends ModuleMetadata {
  readonly resolvedCollisionsPerApp?: readonly CollisionResolution[];
}

/** A module with settings, as `withParams()` returns it. With providers or `extensionsMeta` it is its own instance. */
export interface ModuleWithParams extends ProviderLists {
  readonly module: Class | ForwardRef<Class>;
  readonly id?: string;
  /** Exported to this importer, besides what the class exports. */
  readonly exports?: readonly Export[];
  readonly extensionsMeta?: ExtensionsMeta;
}

/** What the decorators recorded, by class. */
export const declarations = new WeakMap<object, { metadata: RootModuleMetadata; isRoot: boolean }>();

/**
 * Declares a module.
 *
 * @example
 * \@featureModule({ providersPerMod: [Mailer], exports: [Mailer] })
 * class MailModule {}
 */
export function featureModule(metadata: ModuleMetadata = {}): DualClassDecorator {
  return createDecorator(({ type }) => void declarations.set(type, { metadata, isRoot: false }));
}

/** Declares the module that an application starts from. What it exports reaches every module. */
export function rootModule(metadata: RootModuleMetadata = {}): DualClassDecorator {
  return createDecorator(({ type }) => void declarations.set(type, { metadata, isRoot: true }));
}
