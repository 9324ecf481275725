import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createTestApp } from 'mortise/testing';
import { AppModule } from '../app.module.js';
import { greet } from './hello.contracts.js';

test('greets by name', async (t) => {
  const app = await createTestApp(AppModule, { strict: true });
  t.after(() => app.close());
  // The client calls in process, and takes its types from the contract.
  const call = app.client();

  const { body } = await call(greet, { params: { name: 'world' } });
  assert.equal(body.greeting, 'Hello, world!');
  await assert.rejects(call(greet, { params: { name: 'x'.repeat(41) } }), { status: 400 });
});
