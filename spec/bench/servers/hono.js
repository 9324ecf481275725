import { serve } from '@hono/node-server';
import { zValidator } from '@hono/zod-validator';
import { Hono } from 'hono';
import { z } from 'zod';
import { announce, API_KEY, placeOrder, Prices } from './work.js';

const Order = z.object({ sku: z.string().min(1), quantity: z.int().min(1), note: z.string().max(200) });
const prices = new Prices();
const app = new Hono();

app.get('/hello', (c) => c.json({ hello: 'world' }));
app.post(
  '/users/:id/orders',
  (c, next) => (c.req.header('x-api-key') === API_KEY ? next() : c.json({ error: 'Unauthorized' }, 401)),
  zValidator('json', Order),
  (c, next) => {
    c.header('x-served-by', 'bench');
    return next();
  },
  (c) => c.json(placeOrder(prices, c.req.param('id'), c.req.valid('json')), 201),
);

serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }, ({ port }) => announce(port));
