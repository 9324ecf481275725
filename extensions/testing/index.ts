export type { GuardStandIn } from './guards.js';
export type { ProviderReplacement, ReplacementOptions, Replacements } from './replacements.js';
export { createTestApp, type TestApp, type TestAppOptions } from './test-app.js';
