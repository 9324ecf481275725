import { inject } from 'mortise';
import { MiddlewareModule } from 'mortise/middleware';
import { controller, RequestContext, RestModule, route } from 'mortise/rest';
import { start } from '../../support/http.js';

export const stack = [RestModule, MiddlewareModule];
export const postJson = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"a":1}' };

export function answering(handler, method = 'ALL') {
  @controller()
  class Answering {
    @route(method, 'it')
    it(@inject(RequestContext) ctx) {
      return handler(ctx);
    }
  }
  return Answering;
}

export const serve = (middleware, handler = () => 'ok', imports = []) =>
  start({ middleware, imports, controllers: [answering(handler)] }, { stack });
