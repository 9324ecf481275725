import { expect } from 'chai';
import { inject, InjectionToken } from 'mortise';
import { controller, guard, route } from 'mortise/rest';
import { start } from '../../support/http.js';
import { noting, status } from '../routing/fixtures.js';

/** Serves `GET /` behind these guards. `seen` gets 'handler' when the handler runs. */
function behind(seen, guards, metadata = {}) {
  @controller()
  class Guarded {
    @route('GET', '', guards) read() {
      seen.push('handler');
      return 'secret';
    }
  }
  return start({ controllers: [Guarded], ...metadata });
}

describe("a guard's verdict", () => {
  for (const [when, settle] of [
    ['at once', (verdict) => verdict],
    ['later', (verdict) => Promise.resolve(verdict)],
  ] as const) {
    it(`does not reach the handler if the guard has sent an answer itself, and returns true ${when}`, async () => {
      class Answering {
        canActivate({ res }) {
          res.send('Ask your administrator.', 403);
          return settle(true);
        }
      }
      const seen = [];
      const { fetch, logs } = await behind(seen, [Answering]);
      const answer = await fetch('/');
      expect([answer.status, await answer.text(), seen, logs]).to.eql([403, 'Ask your administrator.', [], []]);
    });
  }

  it('is asked for, and obeyed, when the guard has to wait for a dependency', async () => {
    const SESSION = new InjectionToken('SESSION');
    @guard()
    class Role {
      constructor(@inject(SESSION) readonly session) {}
      canActivate(_ctx, [role]) {
        return this.session.role === role || 403;
      }
    }
    const providersPerReq = [{ token: SESSION, useFactory: () => Promise.resolve({ role: 'editor' }) }];
    for (const [role, code, ran] of [
      ['editor', 200, ['handler']],
      ['admin', 403, []],
    ] as const) {
      const seen = [];
      const server = await behind(seen, [[Role, role]], { providersPerReq });
      expect([await status(server, '/'), seen]).to.eql([code, ran]);
    }
  });

  it('may be any status from 200 to 599, which never lets the handler run', async () => {
    for (const code of [200, 599]) {
      const seen = [];
      const server = await behind(seen, [noting(seen, 'guard', code)]);
      expect([await status(server, '/'), seen, server.logs]).to.eql([code, ['guard'], []]);
    }
  });

  it("is named in the log when it is not valid, but for an object, which may hold a user's data", async () => {
    for (const [verdict, shown] of [
      [199, '199'],
      [600, '600'],
      [null, 'null'],
      ['yes', "'yes'"],
      [{ password: 'hunter2' }, 'an object'],
    ]) {
      const server = await behind([], [noting([], 'guard', verdict)]);
      expect(await status(server, '/')).to.equal(500);
      expect(server.logs.join()).to.include('INVALID_GUARD_RESULT').and.include(`returned ${shown}.`);
    }
  });
});
