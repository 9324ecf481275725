import { expect } from 'chai';
import { inject } from 'mortise';
import { controller, HTTP_BODY, route } from 'mortise/rest';
import { start } from '../../support/http.js';
import { last } from '../http/support.js';

describe('the methods whose bodies are parsed', () => {
  async function send(method, declared, body) {
    const received: unknown[] = [];
    @controller()
    class Sink {
      @route(declared) take(@inject(HTTP_BODY) parsed) {
        received.push(parsed);
      }
    }
    const { raw } = await start({ controllers: [Sink] });
    await raw(last(`${method} /`, 'content-type: application/json', `content-length: ${body.length}`) + body);
    return received;
  }

  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']) {
    it(`parses the body of ${method}, on its own route and on one for ALL`, async () => {
      for (const declared of [method, 'ALL']) {
        expect(await send(method, declared, '{"ids":[1,2]}')).to.eql([{ ids: [1, 2] }]);
      }
    });
  }

  for (const method of ['GET', 'HEAD']) {
    it(`leaves the body unread on a route for ${method}`, async () => {
      expect(await send(method, method, '{not JSON')).to.eql([undefined]);
    });
  }
});
