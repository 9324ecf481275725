import { expect } from 'chai';
import { featureModule, inject, InjectionToken, ModuleManager, rootModule } from 'mortise';
import { controller, RequestContext, RestModule, route } from 'mortise/rest';
import { createTestApp } from 'mortise/testing';
import { rejectsWith } from '../../support/errors.js';
import { running } from '../../support/hooks.js';

const READ = new InjectionToken<string>('READ');
const neverBuilt = () => expect.fail('The replaced provider was built.');

function feature(metadata = {}) {
  @featureModule(metadata)
  class Feature {}
  return Feature;
}

/** A module whose `READ` is what it gets for the token. */
const readerOf = (token, ...others) =>
  feature({ providersPerMod: [{ token: READ, useFactory: (value) => value, deps: [token] }, ...others] });

async function create(metadata, options) {
  @rootModule(metadata)
  class Root {}
  const app = await createTestApp(Root, options);
  running.add(app);
  return app;
}

describe("mortise/testing and a token's default", () => {
  for (const level of ['App', 'Mod']) {
    const WORD = new InjectionToken('WORD', { default: { level, useFactory: neverBuilt } });

    it(`replaces one at ${level}, and a provider that stands in its way, through a change`, async () => {
      const [Plain, Own, Later] = [
        readerOf(WORD),
        readerOf(WORD, { token: WORD, useFactory: neverBuilt }),
        readerOf(WORD),
      ];
      const app = await create({ imports: [Plain, Own] }, { providers: [{ token: WORD, useFactory: () => ['fake'] }] });
      const before = await app.getIn(Plain, READ);
      await app.get(ModuleManager).add(Later);
      expect(await Promise.all([Plain, Own, Later].map((module) => app.getIn(module, READ)))).to.eql([
        ['fake'],
        ['fake'],
        ['fake'],
      ]);
      expect(await app.getIn(Plain, READ)).to.equal(before);
    });

    it(`leaves one at ${level} to the modules that \`in\` does not name`, async () => {
      const WORD = new InjectionToken('WORD', { default: { level, useValue: 'default' } });
      const [Plain, Own] = [readerOf(WORD), readerOf(WORD, { token: WORD, useValue: 'own' })];
      const app = await create({ imports: [Plain, Own] }, { providers: [{ token: WORD, useValue: 'fake', in: Own }] });
      expect([await app.getIn(Plain, READ), await app.getIn(Own, READ)]).to.eql(['default', 'fake']);
    });
  }

  it('replaces one that an extension injects', async () => {
    const WORD = new InjectionToken('WORD', { default: { useFactory: neverBuilt } });
    let seen;
    class Reader {
      constructor(@inject(WORD) word) {
        seen = word;
      }
      init() {}
    }
    await create({ extensions: [Reader] }, { providers: [{ token: WORD, useValue: 'fake' }] });
    expect(seen).to.equal('fake');
  });

  it('replaces one at Req with a provider of that level', async () => {
    const WORD = new InjectionToken('WORD', { default: { level: 'Req', useFactory: neverBuilt } });
    @controller()
    class Words {
      @route('GET', ':any')
      read(@inject(WORD) word) {
        return word;
      }
    }
    const providers = [{ token: WORD, useFactory: ({ path }) => path, deps: [RequestContext] }];
    const app = await create({ imports: [RestModule], controllers: [Words] }, { providers });
    expect([await (await app.fetch('/a')).text(), await (await app.fetch('/b')).text()]).to.eql(['/a', '/b']);
  });

  it('reports one at a level that the application lacks as unmatched', async () => {
    const WORD = new InjectionToken('WORD', { default: { level: 'Req', useValue: 'default' } });
    await rejectsWith(create({}, { providers: [{ token: WORD, useValue: 'fake' }] }), 'UNMATCHED_REPLACEMENT', 'WORD');
  });
});

describe('mortise/testing and a decorated provider', () => {
  const WORD = new InjectionToken('WORD');
  const DEFAULTED = new InjectionToken('DEFAULTED', { default: { useFactory: neverBuilt } });

  for (const token of [WORD, DEFAULTED]) {
    it(`wraps the replacement of ${token} once`, async () => {
      class Brackets {
        init(ctx) {
          ctx.root.decorate(token, (word) => `[${word}]`);
        }
      }
      const metadata = { providersPerApp: [{ token: WORD, useFactory: neverBuilt }], extensions: [Brackets] };
      const providers = [WORD, DEFAULTED].map((token) => ({ token, useValue: 'fake' }));
      expect((await create(metadata, { providers })).get(token)).to.equal('[fake]');
    });
  }
});

describe("mortise/testing's option strict", () => {
  it('makes an error of a warning', async () => {
    const starting = create({ extensionsMeta: { unread: true } }, { strict: true });
    expect(await starting.catch((error) => error.message))
      .to.include('unread')
      .and.include('`strict`');
  });
});
