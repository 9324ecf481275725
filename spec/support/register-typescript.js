import { register } from 'node:module';

// The hook that is registered last is asked first.
register('ts-node/esm', import.meta.url);
register('./transpile-cache.js', import.meta.url);
process.setSourceMapsEnabled(true);
