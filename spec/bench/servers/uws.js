import { Buffer } from 'node:buffer';
import uWS from '@trufflesuite/uws-js-unofficial';
import { announce, API_KEY, parseOrder, placeOrder, Prices } from './work.js';

const prices = new Prices();

function sendJson(res, value) {
  res.writeHeader('content-type', 'application/json').end(JSON.stringify(value));
}

uWS
  .App()
  .get('/hello', (res) => sendJson(res, { hello: 'world' }))
  .post('/users/:id/orders', (res, req) => {
    if (req.getHeader('x-api-key') !== API_KEY) {
      return sendJson(res.writeStatus('401 Unauthorized'), { error: 'Unauthorized' });
    }
    const userId = req.getParameter(0);
    const chunks = [];
    res.onAborted(() => {});
    res.onData((chunk, isLast) => {
      // A chunk's memory is taken back when this callback returns.
      if (!isLast) return void chunks.push(Buffer.from(chunk.slice(0)));
      const last = Buffer.from(chunk);
      const order = parseOrder((chunks.length ? Buffer.concat([...chunks, last]) : last).toString());
      res.cork(() => {
        if (!order) return sendJson(res.writeStatus('400 Bad Request'), { error: 'Bad Request' });
        sendJson(res.writeStatus('201 Created').writeHeader('x-served-by', 'bench'), placeOrder(prices, userId, order));
      });
    });
  })
  .listen('127.0.0.1', 0, (socket) => announce(uWS.us_socket_local_port(socket)));
