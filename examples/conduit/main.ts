import { Logger } from 'mortise/logger';
import { HttpServer, serve } from 'mortise/rest';
import { AppModule } from './app.module.js';

const app = await serve(AppModule, { port: process.env.PORT, host: process.env.HOST });
app.get(Logger).log('info', `Swagger UI is at ${app.get(HttpServer).origin}/api/openapi`);
