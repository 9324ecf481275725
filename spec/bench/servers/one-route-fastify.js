import Fastify from 'fastify';
import { announce } from './work.js';

// No schema here: it would make Fastify load its compilers, which this route does not need.
const app = Fastify().get('/hello', () => ({ hello: 'world' }));
await app.listen({ port: 0, host: '127.0.0.1' });
announce(app.server.address().port);
