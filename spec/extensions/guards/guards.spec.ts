import { expect } from 'chai';
import { inject, InjectionToken } from 'mortise';
import { controller, createHelperForGuardWithParams, guard, HTTP_BODY, route } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';
import { echo, json, moduleOf, noting, status } from '../routing/fixtures.js';

describe('guards', () => {
  const behind = (...guards) => start({ controllers: [echo('ALL', '', guards)] });

  it('goes on for true, answers 401 for false and a number as the status, at once or later', async () => {
    for (const [verdict, code] of [
      [true, 200],
      [false, 401],
      [403, 403],
      [204, 204],
    ]) {
      for (const value of [verdict, Promise.resolve(verdict)])
        expect(await status(await behind(noting([], '', value)), '/')).to.equal(code);
    }
  });
  it('logs a 500 for any other value', async () => {
    for (const verdict of [null, 'true', 1, NaN, {}, Promise.resolve()]) {
      const server = await behind(noting([], '', verdict));
      expect(await status(server, '/')).to.equal(500);
      expect(server.logs.join()).to.include('INVALID_GUARD_RESULT').and.include('Noting');
    }
  });
  it('runs nothing after a refusal, and does not wait for the body', async () => {
    const seen = [];
    const server = await behind(noting(seen, 'a', Promise.resolve(403)), noting(seen, 'b'));
    const answer = await server.raw(
      'POST / HTTP/1.1\r\nHost: x\r\nConnection: close\r\nExpect: 100-continue\r\nContent-Length: 9\r\n\r\n',
    );
    expect([answer.slice(0, 12), seen]).to.eql(['HTTP/1.1 403', ['a']]);
  });
  it('keeps the headers that explain a refusal', async () => {
    for (const [code, name] of [
      [302, 'location'],
      [401, 'www-authenticate'],
      [429, 'retry-after'],
    ] as const) {
      const answer = await (
        await behind(
          class {
            canActivate(ctx) {
              ctx.res.setHeader(name, '1');
              return code;
            }
          },
        )
      ).fetch('/');
      expect([answer.status, answer.headers.get(name)]).to.eql([code, '1']);
    }
  });
  it('passes parameters, written by hand or by a helper', async () => {
    const seen: unknown[] = [];
    class Role {
      canActivate(_ctx, params) {
        return seen.push(params) > 0;
      }
    }
    await (await behind(Role, [Role, 1, 2], createHelperForGuardWithParams<string>(Role)('admin'))).fetch('/');
    expect(seen).to.eql([undefined, [1, 2], ['admin']]);
  });
  it('is built for each request, unless it is a singleton or listed at another level', async () => {
    for (const [isSingleton, listed, second] of [
      [false, false, 200],
      [true, false, 429],
      [false, true, 429],
    ] as const) {
      @guard({ isSingleton })
      class Once {
        calls = 0;
        canActivate() {
          return ++this.calls === 1 || 429;
        }
      }
      const server = await start({ controllers: [echo('GET', '', [Once])], providersPerApp: listed ? [Once] : [] });
      expect([await status(server, '/'), await status(server, '/')]).to.eql([200, second]);
    }
  });
  it('runs outermost first, at any depth, each resolved in the module that names it', async () => {
    const seen: string[] = [];
    const NAME = new InjectionToken<string>('NAME');
    const named = (useValue) => [{ token: NAME, useValue }];
    @guard()
    class Who {
      constructor(@inject(NAME) readonly name) {}
      canActivate(_ctx, [role]) {
        return seen.push(`${this.name} ${role}`) > 0;
      }
    }
    const inner = moduleOf('Inner', {
      providersPerMod: named('inner'),
      guards: [[Who, 'own']],
      controllers: [echo('GET', '', [[Who, 'route']])],
    });
    const outer = moduleOf('Outer', {
      providersPerMod: named('outer'),
      appends: [{ module: inner, absolutePath: 'x', guards: [[Who, 'append']] }],
    });
    await (
      await start({
        providersPerMod: named('root'),
        imports: [{ module: outer, path: 'o', guards: [[Who, 'import']] }],
      })
    ).fetch('/x');
    expect(seen).to.eql(['root import', 'outer append', 'inner own', 'inner route']);
  });
  it('may read the raw body, which is still parsed afterwards', async () => {
    class Signed {
      async canActivate(ctx) {
        return String(await ctx.rawBody()) === '{"a":1}';
      }
    }
    @controller()
    class Hook {
      @route('POST', '', [Signed]) take(@inject(HTTP_BODY) body) {
        return body;
      }
    }
    const init = { method: 'POST', body: '{"a":1}', headers: { 'content-type': 'application/json' } };
    expect(await json(await start({ controllers: [Hook] }), '/', init)).to.eql({ a: 1 });
  });
  it('may not depend on HTTP_BODY', async () => {
    @guard()
    class Eager {
      constructor(@inject(HTTP_BODY) readonly body) {}
      canActivate() {
        return true;
      }
    }
    const outcome = await behind(Eager).then(
      () => 'started',
      (error) => error.message,
    );
    expect(outcome).to.include('Eager').and.include('HTTP_BODY');
  });
  it('refuses an item that is not a guard', async () => {
    await rejectsWith(behind(undefined), 'UNDEFINED_CLASS', 'Echo.answer');
    await rejectsWith(
      behind(() => true),
      'INVALID_GUARD',
      'Echo.answer',
    );
  });
});
