export { type CheckedOptions, checkOptions, type OptionsOwner } from './check-options.js';
export { type BoundMethod, type DecoratedProvider, decoratedProviders } from './decorated-providers.js';
export type { AnyDecorator, DecoratorSite, MemberKey } from './decorator-site.js';
export { DecoratorStore, type DecoratorStoreOptions, type StoredValue } from './decorator-store.js';
export { unpackGuard } from './guard-item.js';
export { declarationsAlong, isMountedUnderItself, mountChain, type MountLike, walkMounts } from './mounts.js';
export { option, type OptionRule } from './option-rules.js';
export { ImportSettings, type Settings, type SettingsFactory, settingsProvider } from './settings.js';
export { packageOf, shippedBy } from './shipped-by.js';
