export type { CanActivate, GuardItem } from 'mortise/http';
export { claimGuards, compileGuards } from './check.js';
export { createHelperForGuardWithParams, guard, type GuardMetadata } from './guard.js';
export { GUARDS } from './guards.extension.js';
export { GuardsModule } from './guards.module.js';
export { AUTH_SCHEME, AUTHENTICATION, type AuthScheme } from './authentication.js';
