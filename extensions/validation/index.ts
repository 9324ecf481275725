export { implement, type ImplementOptions } from './contracts/implement.js';
export type { ValidationFault } from './faults.js';
export type { ValidationOptions } from './options.js';
export { VALIDATION, ValidationExtension } from './validation.extension.js';
export { ValidationInterceptor } from './validation.interceptor.js';
export { ValidationModule } from './validation.module.js';
