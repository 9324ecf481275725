import { register } from 'node:module';

// ts-node calls `new fs.Stats()`, which Node.js 22 deprecated. This quiets the loader's thread, and no other.
register('data:text/javascript,process.noDeprecation = true');

// The hook that is registered last is asked first.
register('ts-node/esm', import.meta.url);
register('./transpile-cache.js', import.meta.url);
register('./resolve-mortise.js', import.meta.url);
process.setSourceMapsEnabled(true);
