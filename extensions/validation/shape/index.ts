export { parseExactly } from './exact-json.js';
export { Misfit } from './misfit.js';
export { Shaper } from './shaper.js';
