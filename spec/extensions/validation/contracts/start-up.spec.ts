import { expect } from 'chai';
import { featureModule, type RootModuleMetadata } from 'mortise';
import { skipBodyParsing } from 'mortise/body';
import { contract, createClient } from 'mortise/contract';
import { OpenapiModule } from 'mortise/openapi';
import { controller } from 'mortise/rest';
import { implement, ValidationModule } from 'mortise/validation';
import { z } from 'zod';
import { start } from '../../../support/http.js';
import { controllerFor } from './support.js';

const BASE = { method: 'POST', path: 'posts', responses: { 204: null } } as const;
const Id = z.object({ id: z.number() });

async function failureOf(metadata: () => RootModuleMetadata): Promise<string> {
  try {
    await start(metadata());
  } catch (error) {
    const { code, message } = error as { code: string; message: string };
    return `${code} ${message}`;
  }
  return 'It started.';
}

function mountedAt(entry: object, declared: object, prefix?: string): RootModuleMetadata {
  @featureModule({ controllers: [controllerFor(declared)] })
  class PostsModule {}
  return { path: prefix, imports: [ValidationModule, { module: PostsModule, ...entry }] };
}

describe('a contract at start-up', () => {
  it('needs ValidationModule, even with no input', async () => {
    const failure = await failureOf(() => ({ controllers: [controllerFor(BASE)] }));
    expect(failure).to.match(/^MISSING_EXTENSION.*OneController\.handle.*Import ValidationModule/s);
  });

  for (const [entry, path] of [
    [{ path: '' }, 'posts/:id'],
    [{ path: 'posts' }, '/posts/:id/'],
    [{ path: 'posts/:id' }, 'posts/:id'],
    [{ absolutePath: 'posts' }, 'posts/:id'],
  ] as const) {
    it(`serves ${path} below the application's prefix, in a module at ${JSON.stringify(entry)}`, async () => {
      const declared = contract({ ...BASE, path });
      const { origin } = await start(mountedAt(entry, declared, 'api'), { strict: true });
      const call = createClient({ baseUrl: `${origin}/api` });
      expect((await call(declared, { params: { id: '1' } })).status).to.equal(204);
    });
  }

  for (const [mount, path] of [
    ['posts', ':id'],
    ['post', 'posts'],
    ['posts/:postId', 'posts/:id/tags'],
  ]) {
    it(`refuses ${path} in a module at ${mount}`, async () => {
      const failure = await failureOf(() => mountedAt({ path: mount }, { ...BASE, path }, 'api'));
      expect(failure)
        .to.include('INVALID_ROUTE')
        .and.include('in PostsModule')
        .and.include(`Begin the path with '${mount}'`);
    });
  }

  const MISTAKES: [object, string][] = [
    [{ path: 'posts/:idd', params: Id }, '`:idd` in its path, but not in `params`'],
    [{ params: Id }, '`id` in `params`, but not in its path'],
    [{ guards: [] }, 'unknown key `guards`'],
    [{ query: undefined }, 'no schema in `query`'],
    [{ body: undefined }, 'no schema in `body`'],
    [{ method: 'GET', body: Id }, 'a GET request cannot send'],
    [{ body: { events: Id } }, 'Only a response'],
    [{ body: { bytes: 'png' } }, 'not a media type'],
    [{ mediaType: 'application/json' }, 'no schema in `body`'],
    [{ body: Id, mediaType: 'text/csv' }, "{ bytes: 'text/csv' }"],
    [{ responses: {} }, 'no `responses`'],
    [{ responses: { '2XX': Id } }, 'the response `2XX`'],
    [{ responses: { 200: undefined } }, 'undefined response 200'],
    [{ responses: { 204: Id } }, 'status 204 a body'],
    [{ responses: { 200: { bytes: true } } }, 'not a media type'],
  ];
  for (const [keys, message] of MISTAKES) {
    it(`says: ${message}`, async () => {
      const controllers = [controllerFor({ ...BASE, ...keys })];
      const failure = await failureOf(() => ({ imports: [OpenapiModule, ValidationModule], controllers }));
      expect(failure).to.include('INVALID_CONTRACT').and.include('OneController.handle').and.include(message);
    });
  }

  for (const query of [
    z.record(z.string(), z.string()),
    z.union([Id, z.object({})]),
    z.string(),
    [Id],
    { id: z.number() },
  ]) {
    it('refuses parameters whose schema does not name them', async () => {
      const failure = await failureOf(() => mountedAt({ path: '' }, { ...BASE, query }));
      expect(failure).to.match(/^INVALID_MODEL.*OneController\.handle.*query parameters that does not name them/);
    });
  }

  it('refuses a missing contract, and an option that would leave the route open', async () => {
    expect(await failureOf(() => ({ controllers: [controllerFor(undefined)] }))).to.match(
      /^INVALID_CONTRACT.*import each other/,
    );
    for (const options of [{ guard: [] }, { guards: class {} }, [class {}]]) {
      expect(await failureOf(() => ({ controllers: [controllerFor(BASE, undefined, options)] }))).to.match(
        /^INVALID_CONTRACT/,
      );
    }
  });

  it('asks for `deps` where a parameter after the input has no recorded type', async () => {
    class BareController {
      take(_input: unknown, _posts: unknown) {}
    }
    const { prototype } = BareController;
    implement(BASE)(prototype, 'take', Object.getOwnPropertyDescriptor(prototype, 'take')!);
    controller()(BareController);
    const failure = await failureOf(() => ({ imports: [ValidationModule], controllers: [BareController] }));
    expect(failure).to.match(/^MISSING_TYPE_METADATA.*BareController\.take.*\{ deps: \[A, B\] \}/);
  });

  it('refuses a schema for a body that is not parsed', async () => {
    @controller()
    class RawController {
      @skipBodyParsing()
      @implement(contract({ ...BASE, body: Id }))
      take() {}
    }
    const failure = await failureOf(() => ({ imports: [ValidationModule], controllers: [RawController] }));
    expect(failure).to.match(/^INVALID_CONTRACT.*skipBodyParsing/);
  });
});
