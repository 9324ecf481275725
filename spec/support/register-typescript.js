import { register } from 'node:module';

// Node.js 26 deprecates `register`, but ts-node's hooks are asynchronous and need it.
const { noDeprecation } = process;
if (!noDeprecation) process.noDeprecation = true;

// ts-node calls `new fs.Stats()`, which Node.js 22 deprecated. This quiets the loader's thread, and no other.
register('data:text/javascript,process.noDeprecation = true');

// The hook that is registered last is asked first.
register('ts-node/esm', import.meta.url);
register('./standard-decorators.js', import.meta.url);
register('./transpile-cache.js', import.meta.url);
register('./resolve-mortise.js', import.meta.url);
if (!noDeprecation) process.noDeprecation = false;
process.setSourceMapsEnabled(true);
