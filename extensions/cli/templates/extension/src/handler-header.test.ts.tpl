import assert from 'node:assert/strict';
import { test } from 'node:test';
import { controller, restRootModule, route } from 'mortise/rest';
import { createTestApp } from 'mortise/testing';
import { HandlerHeaderModule } from './index.js';

@controller()
class PingController {
  @route('GET', 'ping')
  ping(): string {
    return 'pong';
  }
}

@restRootModule({ imports: [HandlerHeaderModule], controllers: [PingController] })
class AppModule {}

test('names the handler in a header', async (t) => {
  const app = await createTestApp(AppModule);
  t.after(() => app.close());

  const response = await app.fetch('/ping');
  assert.equal(response.headers.get('x-handler'), 'PingController.ping');
});
