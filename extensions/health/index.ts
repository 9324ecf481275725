export { type HealthCheck, LIVENESS_CHECKS, READINESS_CHECKS } from './checks.js';
export { HealthModule } from './health.module.js';
export type { HealthOptions } from './options.js';
export type { HealthReport } from './probe.js';
