import { expect } from 'chai';
import { contract, type Input } from 'mortise/contract';
import { controller, HttpServer } from 'mortise/rest';
import { createTestApp } from 'mortise/testing';
import { implement, ValidationModule } from 'mortise/validation';
import sinon from 'sinon';
import { z } from 'zod';
import { running } from '../../support/hooks.js';
import { restRoot } from '../../support/http.js';

const greet = contract({
  method: 'POST',
  path: 'greetings/:name',
  headers: z.object({ 'x-word': z.string().default('Hello') }),
  responses: { 201: z.object({ text: z.string() }) },
});
const count = contract({ method: 'GET', path: 'count', responses: { 200: { events: z.number() } } });

@controller()
class GreetingsController {
  @implement(greet)
  greet({ params, headers }: Input<typeof greet>) {
    return { text: `${headers['x-word']}, ${Object.values(params).join()}` };
  }

  @implement(count)
  async *count() {
    for (let data = 1; ; data++) yield { data };
  }
}

async function appAt(path?: string) {
  const app = await createTestApp(restRoot({ path, imports: [ValidationModule], controllers: [GreetingsController] }));
  running.add(app.application);
  return app;
}

describe("a test application's client", () => {
  for (const path of [undefined, 'api', '/api/v1/']) {
    it(`calls in process, under the prefix ${path}`, async () => {
      const app = await appAt(path);
      const listen = sinon.spy(app.get(HttpServer), 'listen');
      const { status, body } = await app.client()(greet, { params: { name: 'Zoë' } });
      expect([status, body, listen.called]).to.deep.equal([201, { text: 'Hello, Zoë' }, false]);
    });
  }

  it('sends its headers with each call', async () => {
    const call = (await appAt()).client({ headers: { 'x-word': 'Hi' } });
    expect((await call(greet, { params: { name: 'you' } })).body.text).to.equal('Hi, you');
  });

  it('reads an endless stream of events as they come', async () => {
    const numbers: number[] = [];
    for await (const { data } of (await (await appAt()).client()(count)).body) if (numbers.push(data) === 3) break;
    expect(numbers).to.deep.equal([1, 2, 3]);
  });

  it('needs a base URL where the prefix has a parameter', async () => {
    const app = await appAt(':tenant');
    expect(() => app.client())
      .to.throw(/baseUrl/)
      .with.property('code', 'INVALID_BASE_URL');
    const { body } = await app.client({ baseUrl: '/acme' })(greet, { params: { name: 'you' } });
    expect(body.text).to.equal('Hello, you');
  });
});
