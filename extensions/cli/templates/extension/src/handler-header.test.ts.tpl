import assert from 'node:assert/strict';
import { test } from 'node:test';
import { controller, restRootModule, route } from 'mortise/rest';
import { createTestApp } from 'mortise/testing';
import { HandlerHeaderModule, handlerName } from './index.js';

class Config {
  readonly header = 'x-served-by';
}

@controller()
class PingController {
  @route('GET', 'ping')
  ping(): string {
    return 'pong';
  }

  @handlerName('clock')
  @route('GET', 'time')
  time(): string {
    return new Date().toISOString();
  }
}

@restRootModule({
  imports: [HandlerHeaderModule.withParams({ useFactory: ({ header }: Config) => ({ header }), deps: [Config] })],
  controllers: [PingController],
  providersPerApp: [Config],
})
class AppModule {}

test('names the handler in a header', async (t) => {
  // With `strict`, any warning at start-up fails the test.
  const app = await createTestApp(AppModule, { strict: true });
  t.after(() => app.close());

  assert.equal((await app.fetch('/ping')).headers.get('x-served-by'), 'PingController.ping');
  assert.equal((await app.fetch('/time')).headers.get('x-served-by'), 'clock');
});
