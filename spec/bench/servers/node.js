import { Buffer } from 'node:buffer';
import { createServer } from 'node:http';
import { announce, API_KEY, parseOrder, placeOrder, Prices } from './work.js';

const ORDERS_PATH = /^\/users\/([^/]+)\/orders$/;
const prices = new Prices();

function send(res, status, value) {
  const text = JSON.stringify(value);
  res.writeHead(status, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(text) }).end(text);
}

const server = createServer((req, res) => {
  if (req.method === 'GET' && req.url === '/hello') return send(res, 200, { hello: 'world' });
  const match = req.method === 'POST' && ORDERS_PATH.exec(req.url);
  if (!match) return send(res, 404, { error: 'Not Found' });
  if (req.headers['x-api-key'] !== API_KEY) return send(res, 401, { error: 'Unauthorized' });
  const chunks = [];
  req.on('data', (chunk) => chunks.push(chunk));
  req.on('end', () => {
    const order = parseOrder(Buffer.concat(chunks).toString());
    if (!order) return send(res, 400, { error: 'Bad Request' });
    res.setHeader('x-served-by', 'bench');
    send(res, 201, placeOrder(prices, match[1], order));
  });
});
server.listen(0, '127.0.0.1', () => announce(server.address().port));
