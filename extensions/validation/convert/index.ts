export { compileBody } from './body.js';
export { compileParameters } from './parameters.js';
export type { Resolve } from './shape.js';
