import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createTestApp } from 'mortise/testing';
import { AppModule } from '../app.module.js';

test('greets by name', async (t) => {
  // With `strict`, any warning at start-up fails the test.
  const app = await createTestApp(AppModule, { strict: true });
  t.after(() => app.close());

  const response = await app.fetch('/hello/world');
  assert.deepEqual(await response.json(), { greeting: 'Hello, world!' });
});
