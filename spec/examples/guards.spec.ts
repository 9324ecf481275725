import { expect } from 'chai';
import { AppModule } from '../../examples/guards/app.module.js';
import { listen } from '../support/http.js';

describe('the guards example', () => {
  const tokens = [undefined, 'unknown', 'reader-token', 'writer-token', 'admin-token'];
  const cases = [
    ['lets anyone use a route with no guard', '/articles', [200, 200, 200, 200, 200]],
    ['lets any user past the plain guard', '/drafts', [401, 401, 200, 200, 200]],
    ["asks for the permission in a guard's parameters", '/editor', [401, 401, 403, 200, 200]],
    ['asks for every permission given to the helper', '/review', [401, 401, 403, 403, 200]],
    ['guards the routes of an imported module', '/admin/uptime', [401, 401, 403, 403, 200]],
  ] as const;

  for (const [behaviour, path, statuses] of cases) {
    it(behaviour, async () => {
      const { fetch } = await listen(AppModule);

      const responses = await Promise.all(
        tokens.map((token) => fetch(path, { headers: token ? { authorization: `Bearer ${token}` } : {} })),
      );

      expect(responses.map(({ status }) => status)).to.eql(statuses);
    });
  }
});
