import { serve } from 'mortise/rest';
import { AppModule } from './app.module.js';
import { UnsettledModule } from './unsettled.module.js';

await serve(process.argv[2] === 'unsettled' ? UnsettledModule : AppModule, { port: process.env.PORT });
