import { expect } from 'chai';
import {
  Application,
  type Class,
  featureModule,
  forwardRef,
  inject,
  injectable,
  type ModuleWithParams,
  rootModule,
} from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { extension, feature, item, lender, LIST, seenBy, start, TEXT, text, warningCodes } from '../di/support.js';

@injectable()
class Mailer {
  constructor(@inject(TEXT) readonly host: string) {}
}

@featureModule({ providersPerApp: [item('once')], providersPerMod: [Mailer, text('localhost')], exports: [Mailer] })
class MailModule {
  static withParams(host: string): ModuleWithParams {
    return { module: MailModule, providersPerMod: [text(host)] };
  }
}

describe('what a module can see', () => {
  it('builds an export at home, from dependencies that stay private, and shares it', async () => {
    const Shop = feature('Shop', { imports: [MailModule], providersPerMod: [text('shop')] });
    const app = await start({ imports: [Shop, MailModule] });
    expect(app.get(Mailer)).to.equal(await seenBy(app, Shop, Mailer));
    expect(app.get(Mailer).host).to.equal('localhost');
    expect(app.get(TEXT, { optional: true })).to.equal(undefined);
  });

  it('takes nothing from an appended module but its App providers', async () => {
    const app = await start({ appends: [MailModule] });
    expect(app.get(Mailer, { optional: true })).to.equal(undefined);
    expect(app.get(LIST)).to.deep.equal(['once']);
    expect(await seenBy(app, MailModule, Mailer)).to.be.instanceOf(Mailer);
  });

  it('passes an import on only if it is re-exported, by its class, its entry or a token', async () => {
    const entry = MailModule.withParams('smtp');
    const through = async (exports: (Class | ModuleWithParams)[]) =>
      (await start({ imports: [feature('Middle', { imports: [entry], exports })] })).get(Mailer, { optional: true });
    expect(await through([])).to.equal(undefined);
    for (const exported of [MailModule, entry, Mailer]) expect((await through([exported]))?.host).to.equal('smtp');
  });

  it("shows the root's exports and re-exports to every module", async () => {
    const Deep = feature('Deep');
    const imports = [MailModule, feature('Middle', { appends: [Deep] })];
    const app = await start({ imports, providersPerMod: [text('root')], exports: [TEXT, MailModule] });
    expect(await seenBy(app, Deep, TEXT)).to.equal('root');
    expect(await seenBy(app, Deep, Mailer)).to.equal(app.get(Mailer));
  });

  it('lets modules import and re-export each other through forwardRef', async () => {
    const [toPong, Lender] = [forwardRef((): Class => Pong), lender('lent')];
    const Ping = feature('Ping', { imports: [toPong, Lender], exports: [toPong, Lender] });
    const Pong = feature('Pong', { imports: [Ping, MailModule], exports: [Ping, MailModule] });
    const app = await start({ imports: [Ping] });
    expect(app.get(Mailer)).to.be.instanceOf(Mailer);
    expect(await seenBy(app, Pong, TEXT)).to.equal('lent');
  });

  it('gathers multi providers once around a loop of re-exports', async () => {
    const toPong = forwardRef((): Class => Pong);
    const Ping = feature('Ping', { imports: [toPong], providersPerMod: [item('ping')], exports: [toPong, LIST] });
    const Pong = feature('Pong', { imports: [Ping], providersPerMod: [item('pong')], exports: [Ping, LIST] });
    expect((await start({ imports: [Ping] })).get(LIST)).to.have.members(['ping', 'pong']);
  });

  it('exports a provider that an extension adds', async () => {
    const extensions = [extension(({ module }) => module.addProvider('Mod', text('added')))];
    const app = await start({ imports: [feature('Lazy', { extensions, exports: [TEXT] })] });
    expect(app.get(TEXT)).to.equal('added');
  });
});

describe('entries', () => {
  const instances = (app: Application) => app.live.modules.filter((module) => module.type === MailModule);

  it('shares one instance among entries that bring no providers or extensionsMeta', async () => {
    const entries = [{ id: 'mail' }, { exports: [TEXT] }, { providersPerMod: [], extensionsMeta: {} }];
    const app = await start({ imports: [MailModule, ...entries.map((entry) => ({ module: MailModule, ...entry }))] });
    expect(instances(app).map((module) => module.id)).to.deep.equal(['mail']);
  });

  it("gives an entry with settings its own instance, whose providers beat the class's", async () => {
    const appends = [MailModule, MailModule.withParams('smtp'), { module: MailModule, extensionsMeta: { a: 1 } }];
    const app = await start({ appends });
    const mailers = await Promise.all(instances(app).map((module) => module.get(Mailer)));
    expect(mailers.map((mailer) => mailer.host)).to.deep.equal(['localhost', 'smtp', 'localhost']);
    expect(new Set(mailers).size).to.equal(3);
    expect(app.get(LIST)).to.deep.equal(['once']);
  });

  it("lets an entry's App providers beat the class's, in either order", async () => {
    const module = feature('Config', { providersPerApp: [text('class')] });
    const imports = [module, { module, providersPerApp: [text('entry')] }];
    expect((await start({ imports })).get(TEXT)).to.equal('entry');
    expect((await start({ imports: imports.toReversed() })).get(TEXT)).to.equal('entry');
  });

  it("gives an entry's exports to that importer alone", async () => {
    const Insider = feature('Insider', { imports: [{ module: MailModule, exports: [TEXT] }] });
    const app = await start({ imports: [Insider, MailModule] });
    expect(await seenBy(app, Insider, TEXT)).to.equal('localhost');
    expect(app.get(TEXT, { optional: true })).to.equal(undefined);
  });

  it("merges an entry's extensionsMeta over the class's, and warns of one that nothing reads", async () => {
    let read: unknown[] = [];
    const reader = extension(({ module: { metadata } }) => {
      read = [metadata.extensionsMeta?.a, metadata.extensionsMeta?.b];
    });
    const module = feature('Meta', { extensions: [reader], extensionsMeta: { a: 1, b: 1, typo: 1 } });
    const app = await start({ imports: [{ module, extensionsMeta: { b: 2 } }] });
    expect(read).to.deep.equal([1, 2]);
    expect(warningCodes(app)).to.deep.equal(['UNREAD_EXTENSIONS_META']);
    expect(app.live.warnings[0]!.message).to.include('Meta has `extensionsMeta.typo`');
  });
});

describe('mistakes in modules', () => {
  it('accepts a key only if some module defines it', async () => {
    const entry = { module: feature('Worker', { cron: '@daily' } as object), queue: 'mail' };
    const defining = (defines: object) => start({ imports: [entry, feature('Scheduler', { defines })] });
    await rejectsWith(defining({ importKeys: ['queue'] }), 'UNKNOWN_MODULE_KEY', 'Worker has the key `cron`');
    await rejectsWith(defining({ moduleKeys: ['cron'] }), 'UNKNOWN_MODULE_KEY', "Worker in AppModule's", '`queue`');
    await rejectsWith(start({ providersPerJob: [] }), 'UNKNOWN_MODULE_KEY', 'providersPerJob');
    const [edge] = (await defining({ moduleKeys: ['cron'], importKeys: ['queue'] })).live.root.edges;
    expect(edge).to.include({ kind: 'import', params: entry });
    expect(edge!.module.metadata).to.include({ cron: '@daily' });
  });

  it('refuses a list that is not one', async () => {
    for (const key of ['imports', 'exports', 'providersPerMod', 'resolvedCollisionsPerMod']) {
      await rejectsWith(start({ [key]: MailModule }), 'INVALID_MODULE_KEY', 'AppModule', key, 'array');
    }
    const starting = start({ resolvedCollisionsPerMod: [TEXT, MailModule] as never });
    await rejectsWith(starting, 'INVALID_MODULE_KEY', "AppModule's `resolvedCollisionsPerMod`", '[[Token, Module]]');
  });

  it('refuses to start from anything but a root module', async () => {
    await rejectsWith(Application.create(MailModule), 'NOT_A_ROOT_MODULE', 'MailModule', '@rootModule()');
  });

  it('refuses to import what is not a feature module', async () => {
    @rootModule()
    class OtherRoot {}
    await rejectsWith(start({ imports: [Mailer] }), 'NOT_A_MODULE', "Mailer, in AppModule's `imports`");
    await rejectsWith(start({ appends: [OtherRoot] }), 'NOT_A_MODULE', 'OtherRoot', 'is a root module');
    await rejectsWith(start({ imports: [null as never] }), 'NOT_A_MODULE', 'An entry');
  });

  it('refuses one id on two modules', async () => {
    const imports = [feature('Post', { id: 'mail' }), { module: MailModule, id: 'mail' }];
    await rejectsWith(start({ imports }), 'DUPLICATE_MODULE_ID', "Post and MailModule both have the id 'mail'");
  });

  it('refuses an export that the module neither has nor imports', async () => {
    await rejectsWith(start({ exports: [TEXT] }), 'INVALID_EXPORT', 'AppModule exports TEXT but has none');
    await rejectsWith(start({ appends: [MailModule], exports: [MailModule] }), 'INVALID_EXPORT', 'does not import it');
  });

  it('refuses resolvedCollisionsPerApp outside the root', async () => {
    const imports = [feature('Shop', { resolvedCollisionsPerApp: [] } as object)];
    await rejectsWith(start({ imports }), 'ROOT_ONLY_KEY', 'Shop', 'Move it to AppModule');
  });
});
