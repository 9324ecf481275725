import { fileURLToPath } from 'node:url';
import { serve } from 'mortise/rest';
import { build } from 'rolldown';
import { AppModule } from './app.module.js';

// The page is bundled here so that one command runs the example. Any bundler will do, in a build step of its own.
await build({
  cwd: fileURLToPath(new URL('.', import.meta.url)),
  input: 'web/page.ts',
  // The first condition finds Mortise's sources, so that a checkout needs no build.
  resolve: { conditionNames: ['mortise-source', 'browser', 'import', 'default'] },
  output: { file: 'public/dist/page.js', minify: true },
});

await serve(AppModule, { port: process.env.PORT, strict: true });
