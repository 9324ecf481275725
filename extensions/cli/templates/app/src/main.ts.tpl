import { serve } from 'mortise/rest';
import { AppModule } from './app.module.js';

// With `strict`, a warning stops start-up.
await serve(AppModule, { port: process.env.PORT ?? 3000, host: process.env.HOST, strict: true });
