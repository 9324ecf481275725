/* global fetch */
import assert from 'node:assert/strict';
import { API_KEY } from '../servers/work.js';

const order = { sku: 'oak-plank', quantity: 3, note: 'Leave it at the door.' };

export const REQUESTS = {
  hello: { method: 'GET', path: '/hello', headers: {} },
  order: {
    method: 'POST',
    path: '/users/42/orders',
    headers: { 'content-type': 'application/json', 'x-api-key': API_KEY },
    body: JSON.stringify(order),
  },
};

export async function expectAnswer(server, request, status, json) {
  const response = await fetch(server.origin + request.path, request);
  const text = await response.text();
  const about = `${server.name} answered ${JSON.stringify(request)} with ${response.status} ${text}`;
  assert.equal(response.status, status, about);
  if (json) {
    assert.match(response.headers.get('content-type') ?? '', /^application\/json/, `${about}, not typed as JSON`);
    assert.deepEqual(JSON.parse(text), json, about);
  }
  return response;
}

/** A server that skips some of the work must not be timed. */
export async function checkAnswers(server) {
  await expectAnswer(server, REQUESTS.hello, 200, { hello: 'world' });
  const { headers } = await expectAnswer(server, REQUESTS.order, 201, { userId: '42', ...order, total: 750 });
  assert.equal(headers.get('x-served-by'), 'bench', `${server.name} did not set the interceptor's header`);
  await expectAnswer(server, { ...REQUESTS.order, headers: { ...REQUESTS.order.headers, 'x-api-key': 'wrong' } }, 401);
  for (const fault of [
    { sku: '' },
    { quantity: 0 },
    { quantity: 1.5 },
    { note: undefined },
    { note: 'x'.repeat(201) },
  ]) {
    await expectAnswer(server, { ...REQUESTS.order, body: JSON.stringify({ ...order, ...fault }) }, 400);
  }
}
