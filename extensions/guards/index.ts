export { compileGuards } from './check.js';
export {
  type CanActivate,
  createHelperForGuardWithParams,
  guard,
  type GuardItem,
  type GuardMetadata,
} from './guard.js';
export { GUARDS } from './guards.extension.js';
export { GuardsModule } from './guards.module.js';
