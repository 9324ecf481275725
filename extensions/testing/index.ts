export type { Replacements } from './replacements.js';
export { createTestApp, type TestApp, type TestAppOptions } from './test-app.js';
