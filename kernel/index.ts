import './single-copy.js';

export { Application, type ApplicationOptions } from './app/application.js';
export type { ApplicationEvents } from './app/events.js';
export type { Generation } from './app/generation.js';
export { ModuleManager, type ReplaceOptions } from './app/module-manager.js';
export {
  type AnyDecorator,
  createDecorator,
  type DualClassDecorator,
  type DualMethodDecorator,
  type DualPropertyDecorator,
} from './decorators/create-decorator.js';
export { applyPendingDecorators } from './decorators/pending.js';
export type { DecoratorSite, MemberKey } from './decorators/site.js';
export type { ProviderRef } from './di/binding.js';
export {
  factoryMethod,
  factoryMethod as methodFactory,
  fromSelf,
  inject,
  injectable,
  optional,
  skipSelf,
} from './di/decorators.js';
export { type Injected, listDependencies, type ListedDependency } from './di/dependency-list.js';
export type { LevelName, Levels } from './di/levels.js';
export type { OnDispose, OnInit } from './di/lifecycle.js';
export { type Provider, Providers } from './di/provider.js';
export type { Resolver, ScopePlan } from './di/scope-plan.js';
export type { Scope } from './di/scope.js';
export { type Class, ForwardRef, forwardRef, InjectionToken, type Token, tokenName } from './di/token.js';
export { MortiseError, type Warning } from './errors.js';
export { type Extension, type ExtensionContext, ExtensionGroup } from './extensions/extension.js';
export { Feature, type FeatureOptions } from './extensions/feature.js';
export type { ExtensionRun } from './extensions/run.js';
export { andThen, isThenable, type MaybePromise } from './maybe-async.js';
export type { Rewriter } from './modules/graph.js';
export {
  type ExtensionsMeta,
  featureModule,
  type ModuleDefinitions,
  type ModuleEntry,
  type ModuleMetadata,
  type ModuleWithParams,
  rootModule,
  type RootModuleMetadata,
} from './modules/metadata.js';
export type { ModuleEdge, ModuleRef } from './modules/module.js';
export type { DeclaredModule, FindPredecessor } from './modules/succession.js';
export type { Transaction } from './modules/transaction.js';
