import { EventEmitter } from 'node:events';
import { expect } from 'chai';
import { factoryMethod, forwardRef, fromSelf, inject, injectable, InjectionToken, optional, skipSelf } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { extension, feature, lender, named, seenBy, start, TEXT, text } from './support.js';

class Mailer {}

@injectable()
class Checkout {
  constructor(readonly mailer: Mailer) {}
}

@injectable()
class Orders {
  constructor(readonly checkout: Checkout) {}
}

describe('parameters', () => {
  it('injects undefined for an absent @optional(), so that a default applies', async () => {
    @injectable()
    class Greeter {
      constructor(
        @optional() @inject(TEXT) readonly word = 'default',
        @optional() readonly times: number = 3,
      ) {}
    }
    expect((await start({ providersPerMod: [Greeter] })).get(Greeter)).to.include({ word: 'default', times: 3 });
    expect((await start({ providersPerMod: [Greeter, text('hi')] })).get(Greeter).word).to.equal('hi');
  });

  it('seeks only the own level with @fromSelf()', async () => {
    @injectable()
    class Local {
      constructor(@fromSelf() @inject(TEXT) readonly word: string) {}
    }
    const providersPerApp = [text('app')];
    expect((await start({ providersPerApp, providersPerMod: [Local, text('mod')] })).get(Local).word).to.equal('mod');
    await rejectsWith(start({ providersPerApp, providersPerMod: [Local] }), 'MISSING_PROVIDER', '@fromSelf()');
  });

  it('lets a provider wrap the longer-lived one of its token with @skipSelf()', async () => {
    @injectable()
    class Wrapper {
      constructor(@skipSelf() readonly inner: Mailer) {}
    }
    const app = await start({ providersPerApp: [Mailer], providersPerMod: [{ token: Mailer, useClass: Wrapper }] });
    expect((app.get(Mailer) as Wrapper).inner).to.be.instanceOf(Mailer);
    await rejectsWith(start({ providersPerMod: [Mailer, Wrapper] }), 'MISSING_PROVIDER', '@skipSelf()');
  });

  it('inherits a constructor, with its marks, through any number of classes', async () => {
    @injectable()
    class Base {
      constructor(
        readonly mailer: Mailer,
        @inject(TEXT) readonly word: string,
      ) {}
    }
    class Plain extends Base {}
    @injectable()
    class Decorated extends Plain {}
    @injectable()
    class Own extends Base {
      constructor(mailer: Mailer, checkout: Checkout) {
        super(mailer, checkout.constructor.name);
      }
    }
    class Bus extends EventEmitter {}
    const app = await start({ providersPerMod: [Mailer, Checkout, text('hi'), Plain, Decorated, Own, Bus] });
    for (const type of [Plain, Decorated]) expect(app.get(type)).to.include({ mailer: app.get(Mailer), word: 'hi' });
    expect(app.get(Own).word).to.equal('Checkout');
    expect(app.get(Bus)).to.be.instanceOf(EventEmitter);
  });

  it('inherits a factory method', async () => {
    class Base {
      @factoryMethod()
      make(mailer: Mailer) {
        return `${this.constructor.name} ${mailer.constructor.name}`;
      }
    }
    class Child extends Base {}
    const app = await start({ providersPerMod: [Mailer, { token: TEXT, useFactory: [Child, Child.prototype.make] }] });
    expect(app.get(TEXT)).to.equal('Child Mailer');
  });

  it('works with no type metadata when each parameter has @inject()', async () => {
    class Bundled {
      constructor(
        readonly mailer: Mailer,
        readonly word: string,
      ) {}
    }
    inject(TEXT)(Bundled, undefined, 1);
    const providersPerMod = [Bundled, Mailer, text('hi')];
    await rejectsWith(start({ providersPerMod }), 'MISSING_TYPE_METADATA', "Parameter 1 of Bundled's", 'esbuild');
    inject(Mailer)(Bundled, undefined, 0);
    const app = await start({ providersPerMod });
    expect(app.get(Bundled)).to.include({ mailer: app.get(Mailer), word: 'hi' });
  });
});

describe('the order of look-up', () => {
  it("prefers own providers, the last first, then imports, then the root's exports, then App", async () => {
    const Own = feature('Own', { imports: [lender('import')], providersPerMod: [text('first'), text('last')] });
    const Importer = feature('Importer', { imports: [lender('import')] });
    const Bare = feature('Bare');
    const root = { imports: [Own, Importer, Bare], providersPerApp: [text('app')], providersPerMod: [text('root')] };
    const app = await start({ ...root, exports: [TEXT] });
    const seen = await Promise.all([Own, Importer, Bare].map((type) => seenBy(app, type, TEXT)));
    expect(seen).to.deep.equal(['last', 'import', 'root']);
    expect(await seenBy(await start(root), Bare, TEXT)).to.equal('app');
  });

  it("prefers an import at the consumer's level to an own provider further out", async () => {
    const app = await start({ imports: [lender('import')], providersPerApp: [text('own')] });
    expect(app.get(TEXT)).to.equal('import');
  });
});

describe('mistakes found at start-up', () => {
  it('shows the whole chain to a missing provider, in whatever order it is listed', async () => {
    const Mail = feature('MailModule', { providersPerMod: [Mailer] });
    for (const providersPerMod of [
      [Orders, Checkout],
      [Checkout, Orders],
    ]) {
      await rejectsWith(
        start({ imports: [Mail], providersPerMod }),
        'MISSING_PROVIDER',
        'Orders in AppModule needs Mailer.\n  Orders -> Checkout -> Mailer\n',
        "MailModule provides Mailer but does not export it. Add it to that module's `exports`.",
      );
    }
  });

  it('gives the fix that fits why a provider is missing', async () => {
    const missing = (advice: string, appends = [feature('Empty')]) =>
      rejectsWith(start({ appends, providersPerMod: [Checkout] }), 'MISSING_PROVIDER', advice);
    await missing("Add Mailer to AppModule's providersPerMod");
    await missing('compared by reference', [feature('Other', { providersPerApp: [named('Mailer')] })]);
    await missing("`exports`, and add Mail to AppModule's", [feature('Mail', { providersPerMod: [Mailer] })]);
    await missing('Mail exports Mailer: add', [feature('Mail', { providersPerMod: [Mailer], exports: [Mailer] })]);
    const owned = new InjectionToken('POOL', { owner: () => named('DbModule') });
    await rejectsWith(start({ providersPerMod: [{ token: TEXT, useToken: owned }] }), 'MISSING_PROVIDER', 'DbModule');
  });

  it('still reports a mistake whose first error an extension swallowed', async () => {
    const swallows = extension(({ root }) => root.get(Orders).catch(() => {}));
    await rejectsWith(start({ providersPerMod: [Orders, Checkout], extensions: [swallows] }), 'MISSING_PROVIDER');
  });

  it('neither checks nor builds a provider that another replaces', async () => {
    const app = await start({ providersPerMod: [Checkout, { token: Checkout, useValue: 'stub' }] });
    expect(app.get(Checkout)).to.equal('stub');
  });

  it('shows a whole cycle', async () => {
    const starting = start({ providersPerMod: [Orders, Checkout, { token: Mailer, useToken: Orders }] });
    await rejectsWith(starting, 'CIRCULAR_DEPENDENCY', 'AppModule', 'Orders -> Checkout -> Mailer -> Orders');
  });

  it('refuses a provider that would outlive its dependency, even an optional one', async () => {
    const lenient = { token: Checkout, useFactory: () => 1, deps: [{ token: Mailer, optional: true }] };
    for (const provider of [Checkout, lenient]) {
      const starting = start({ providersPerApp: [provider], providersPerMod: [Mailer] });
      await rejectsWith(starting, 'LEVEL_MISMATCH', 'Checkout in AppModule lives at App', 'to providersPerMod');
    }
  });

  it('explains a class, or a base class, that has parameters but no decorator', async () => {
    class Bare {
      constructor(readonly mailer: Mailer) {}
    }
    class Child extends Bare {}
    for (const type of [Bare, Child]) {
      const texts = [`${type.name}'s constructor, in AppModule`, '`@injectable()` on Bare', 'emitDecoratorMetadata'];
      await rejectsWith(start({ providersPerMod: [Mailer, type] }), 'MISSING_TYPE_METADATA', ...texts);
    }
  });

  it('explains a parameter typed by an interface or a primitive', async () => {
    interface Sender {
      send(): void;
    }
    @injectable()
    class ByInterface {
      constructor(_mailer: Mailer, _sender: Sender) {}
    }
    @injectable()
    class ByPrimitive {
      constructor(_mailer: Mailer, _url: string) {}
    }
    for (const type of [ByInterface, ByPrimitive]) {
      const texts = [`Parameter 2 of ${type.name}'s constructor, in AppModule`, 'interface', '@inject(token)'];
      await rejectsWith(start({ providersPerMod: [Mailer, type] }), 'UNTYPED_PARAMETER', ...texts);
    }
  });

  it('explains a class that is undefined because two files import each other, wherever it stands', async () => {
    const notYet = undefined as never;
    // What tsc emits for CommonJS when the parameter's class has not been exported yet.
    @Reflect.metadata('design:paramtypes', [notYet])
    class ByType {}
    @injectable()
    class ByToken {
      constructor(@inject(notYet) _mailer: Mailer) {}
    }
    for (const [metadata, place] of [
      [{ providersPerMod: [ByType] }, "1 of ByType's constructor"],
      [{ providersPerMod: [ByToken] }, "1 of ByToken's constructor"],
      [{ providersPerMod: [notYet] }, 'providersPerMod'],
      [{ providersPerMod: [{ token: notYet, useValue: 1 }] }, '`token`'],
      [{ providersPerMod: [{ token: TEXT, useClass: notYet }] }, '`useClass`'],
      [{ providersPerMod: [{ token: TEXT, useFactory: () => 1, deps: [notYet] }] }, '`deps`'],
      [{ imports: [notYet] }, '`imports`'],
      [{ appends: [{ module: forwardRef(() => notYet) }] }, '`appends`'],
      [{ exports: [notYet] }, '`exports`'],
      [{ resolvedCollisionsPerMod: [[notYet, 'id']] }, 'resolvedCollisionsPerMod'],
    ] as const) {
      await rejectsWith(start(metadata), 'UNDEFINED_CLASS', place, 'AppModule', 'import each other', 'forwardRef');
    }
  });
});
