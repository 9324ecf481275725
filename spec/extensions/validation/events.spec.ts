import { expect } from 'chai';
import { featureModule } from 'mortise';
import { HTTP } from 'mortise/http';
import { oasRoute, property } from 'mortise/openapi';
import { controller } from 'mortise/routing';
import { sse, SseModule } from 'mortise/sse';
import { ValidationModule } from 'mortise/validation';
import { start } from '../../support/http.js';

class User {
  @property() id?: number;
  @property({ writeOnly: true }) password?: string;
}

class ReadingExtension {
  init(ctx) {
    ctx.results(HTTP)[0].addStep({ name: 'reading', run: (request, next) => next(request) });
  }
}
@featureModule({ extensions: [{ extension: ReadingExtension, after: [HTTP] }] })
class ReadingModule {}

async function serve(content, data: unknown, imports: unknown[]) {
  @controller()
  class FeedController {
    @sse()
    @oasRoute('GET', '', { responses: { 200: { description: '', content } } })
    async *feed() {
      yield { data };
      yield { data };
    }
  }
  return start({ imports, controllers: [FeedController] });
}

describe('a server-sent event', () => {
  const row = { id: 1, password: 'hunter2', extra: 1 };
  const shaping = ValidationModule.withParams({ shapeResponses: true });
  const arrangements = [
    [ValidationModule, SseModule],
    [SseModule, shaping],
    [ReadingModule, shaping, SseModule],
    [ReadingModule, SseModule, ValidationModule],
  ];
  const schemas = {
    'its data': User,
    'an event': { type: 'object', properties: { data: User } },
    'a list of its data': { type: 'array', items: User },
  };
  for (const [name, schema] of Object.entries(schemas)) {
    it(`loses what is writeOnly in the schema of ${name}`, async () => {
      for (const imports of arrangements) {
        const { fetch } = await serve({ 'text/event-stream': { schema } }, row, imports);
        expect(await (await fetch('/')).text()).to.equal('data: {"id":1,"extra":1}\n\n'.repeat(2));
      }
    });
  }

  it("is not held to the response's JSON schema", async () => {
    for (const imports of arrangements) {
      const { fetch } = await serve({ 'application/json': { schema: User } }, [1], imports);
      expect(await (await fetch('/')).text()).to.equal('data: [1]\n\n'.repeat(2));
    }
  });

  it('is not emptied in silence', async () => {
    const { fetch, logs } = await serve({}, new Map([[1, 2]]), [SseModule]);
    expect((await fetch('/')).status).to.equal(500);
    expect(logs.join()).to.include('UNSENDABLE_VALUE').and.include('Map');
  });
});
