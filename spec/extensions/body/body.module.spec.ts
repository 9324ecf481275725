import { expect } from 'chai';
import { Application, inject, injectable } from 'mortise';
import { controller, guard, HTTP_BODY, limits, RequestContext, route, skipBodyParsing } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { restRoot, start } from '../../support/http.js';
import { dial, head, last, until } from '../http/support.js';
import { JSON_TYPE, MULTIPART, multipart } from './support.js';

describe('BodyModule', () => {
  const post = (body, type = JSON_TYPE) => ({ method: 'POST', body, headers: { 'content-type': type } });

  it('parses a body that a guard has read, and none that a guard has refused', async () => {
    @guard()
    class Signed {
      async canActivate(ctx: RequestContext) {
        return (await ctx.rawBody()).includes('signed');
      }
    }
    @controller()
    class Hooks {
      @route('POST', '', [Signed])
      take(@inject(HTTP_BODY) body: unknown) {
        return body;
      }
    }
    const { fetch } = await start({ controllers: [Hooks] });
    expect(await (await fetch('/', post('{"a":"signed"}'))).json()).to.eql({ a: 'signed' });
    expect(await (await fetch('/', post(multipart(['name=a', 'signed']), MULTIPART))).json()).to.eql({ a: 'signed' });
    expect((await fetch('/', post('{broken'))).status).to.equal(401);
  });

  it("follows a route's own limits, and leaves a skipped body unread", async () => {
    @controller()
    class Routes {
      @limits({ bodyBytes: 3 })
      @route('POST', 'small')
      small() {}

      @skipBodyParsing()
      @route('POST', 'raw')
      raw(ctx: RequestContext) {
        return ctx.bodyStream();
      }
    }
    const { fetch } = await start({ controllers: [Routes] });
    expect((await fetch('/small', post('1234'))).status).to.equal(413);
    expect(await (await fetch('/raw', post('{broken'))).text()).to.equal('{broken');
  });

  describe('with a small JSON body', () => {
    const BODY = '{"a":"é"}';
    const request = (start, path = '/') =>
      start(`POST ${path}`, `content-type: ${JSON_TYPE}`, `content-length: ${Buffer.byteLength(BODY)}`);
    let admitted: number;

    @guard()
    class Open {
      canActivate(ctx: RequestContext) {
        return (admitted++, ctx.path === '/');
      }
    }
    @controller()
    class Echo {
      @route('POST', '*', [Open])
      async take(ctx: RequestContext) {
        return [ctx.body, String(await ctx.rawBody())];
      }
    }
    beforeEach(() => (admitted = 0));

    for (const cut of [0, 7, 10]) {
      it(`parses it and keeps its bytes, when ${cut} of them come with the head`, async () => {
        const client = dial((await start({ controllers: [Echo] })).port);
        client.socket.write(Buffer.concat([Buffer.from(request(last)), Buffer.from(BODY).subarray(0, cut)]));
        await until(() => admitted === 1);
        if (cut < 10) client.socket.write(Buffer.from(BODY).subarray(cut));
        expect(await client.closed).to.include(JSON.stringify([{ a: 'é' }, BODY]));
      });
    }

    it('lets a guard refuse before any of it has come', async () => {
      const client = dial((await start({ controllers: [Echo] })).port, request(head, '/closed'));
      expect(await client.receive('}')).to.match(/^HTTP\/1.1 401/);
      client.socket.destroy();
    });
  });

  it('stops start-up when a guard needs HTTP_BODY, directly or through providers', async () => {
    @injectable()
    class Order {
      constructor(@inject(HTTP_BODY) readonly body: unknown) {}
      canActivate() {
        return true;
      }
    }
    @guard()
    class Owner {
      constructor(readonly order: Order) {}
      canActivate() {
        return true;
      }
    }
    for (const [item, chain] of [
      [Order, '  Order -> HTTP_BODY'],
      [[Owner, 'param'], '  Owner -> Order -> HTTP_BODY'],
    ] as const) {
      @controller()
      class Orders {
        @route('POST', '', [item])
        take() {}
      }
      const root = restRoot({ controllers: [Orders], providersPerReq: [Order] });
      await rejectsWith(Application.create(root), 'GUARD_NEEDS_BODY', chain, 'AppModule', 'rawBody');
    }
  });
});
