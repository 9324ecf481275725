import { serve } from 'mortise/rest';
import { AppModule } from './app.module.js';

await serve(AppModule, { port: process.env.PORT ?? 3000, host: process.env.HOST });
