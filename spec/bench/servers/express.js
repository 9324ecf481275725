import express from 'express';
import { announce, API_KEY, isOrder, placeOrder, Prices } from './work.js';

const prices = new Prices();
// No other server hashes its answers or names itself.
const app = express().disable('etag').disable('x-powered-by');

app.get('/hello', (_req, res) => res.json({ hello: 'world' }));
app.post(
  '/users/:id/orders',
  (req, res, next) => (req.get('x-api-key') === API_KEY ? next() : res.status(401).json({ error: 'Unauthorized' })),
  express.json(),
  (req, res, next) => (isOrder(req.body) ? next() : res.status(400).json({ error: 'Bad Request' })),
  (_req, res, next) => {
    res.set('x-served-by', 'bench');
    next();
  },
  (req, res) => res.status(201).json(placeOrder(prices, req.params.id, req.body)),
);

const server = app.listen(0, '127.0.0.1', () => announce(server.address().port));
