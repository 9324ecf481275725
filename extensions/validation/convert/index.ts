export { coerce, compileForm, type FormConverter, isTextPart } from './body.js';
export { Conversion } from './conversion.js';
export { type Fields, isFields } from './fields.js';
export { parseAsWritten, settleIntegers } from './json.js';
export { compileParameters, keyOf, type ParameterConverter } from './parameters.js';
export { compileShape } from './shape-compiler.js';
export type { Shape } from './shape.js';
