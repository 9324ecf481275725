import Fastify from 'fastify';
import { announce, API_KEY, placeOrder, Prices } from './work.js';

const app = Fastify();
app.decorate('prices', new Prices());

const helloSchema = { response: { 200: { type: 'object', properties: { hello: { type: 'string' } } } } };
app.get('/hello', { schema: helloSchema }, () => ({ hello: 'world' }));

const properties = {
  sku: { type: 'string', minLength: 1 },
  quantity: { type: 'integer', minimum: 1 },
  note: { type: 'string', maxLength: 200 },
};

app.post('/users/:id/orders', {
  schema: {
    body: { type: 'object', required: ['sku', 'quantity', 'note'], properties },
    response: {
      201: { type: 'object', properties: { userId: { type: 'string' }, ...properties, total: { type: 'integer' } } },
    },
  },
  onRequest(request, reply, done) {
    if (request.headers['x-api-key'] === API_KEY) done();
    else reply.code(401).send({ error: 'Unauthorized' });
  },
  preHandler(_request, reply, done) {
    reply.header('x-served-by', 'bench');
    done();
  },
  handler(request, reply) {
    reply.code(201).send(placeOrder(this.prices, request.params.id, request.body));
  },
});

await app.listen({ port: 0, host: '127.0.0.1' });
announce(app.server.address().port);
