import { expect } from 'chai';
import { featureModule, inject, injectable, InjectionToken } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { feature, start, TEXT, text, warningCodes } from './support.js';

class Mailer {}
class Clock {}

@injectable()
class Sender {
  constructor(readonly mailer: Mailer) {}
}

describe('inherited and wrapped constructors', () => {
  it("warns when an undecorated subclass's own parameter gets its base's dependency", async () => {
    class Retrying extends Sender {
      // A comment that mentions a class, or constructor() {}, is not code.
      readonly note = 'nor is constructor() {} in a string';
      static quote = (text: string) => ({ class: text.replace(/['{]/g, ''), half: 1 / 2 });
      constructor(readonly retries = 3) {
        super(new Mailer());
      }
    }
    class Child extends Retrying {}
    for (const type of [Retrying, Child]) {
      const app = await start({ providersPerMod: [Mailer, type] });
      expect(warningCodes(app)).to.eql(['UNDECORATED_SUBCLASS']);
      expect(app.live.warnings[0]!.message).to.include('needs: Mailer. Put `@injectable()` on Retrying.');
    }
  });

  it("injects the base's dependencies, with no warning, into a subclass that forwards its arguments", async () => {
    class Plain extends Sender {
      static odd = [/'/, 'constructor() {', { constructor() {} }];
      helper = class {
        constructor() {}
      };
    }
    class Spreading extends Sender {
      constructor(...args) {
        super(...args);
      }
    }
    class Compiled extends Sender {
      constructor() {
        // eslint-disable-next-line prefer-rest-params -- this is what tsc emits for a subclass with fields
        super(...arguments);
      }
    }
    const app = await start({ providersPerMod: [Mailer, Plain, Spreading, Compiled] });
    for (const type of [Plain, Spreading, Compiled]) expect(app.get(type).mailer).to.equal(app.get(Mailer));
    expect(warningCodes(app)).to.eql([]);
  });

  it("needs nothing for a subclass that passes its base's arguments itself", async () => {
    class Client {
      constructor(readonly url: string) {}
    }
    class Billing extends Client {
      constructor() {
        super('https://billing.example');
      }
    }
    class Offline extends Sender {
      constructor() {
        super(new Mailer());
      }
    }
    const app = await start({ providersPerMod: [Billing, Offline] });
    expect([app.get(Billing).url, app.get(Offline).mailer]).to.eql(['https://billing.example', new Mailer()]);
  });

  it("reads a decorated mixin's `...args` as what its base needs", async () => {
    @injectable()
    class Traced extends Sender {
      // eslint-disable-next-line @typescript-eslint/no-explicit-any -- TypeScript requires this of a mixin
      constructor(...args: any[]) {
        super(...args);
      }
    }
    @injectable()
    class Timed extends Traced {
      constructor(
        readonly clock: Clock,
        @inject(TEXT) readonly word: string,
        ...args: unknown[]
      ) {
        super(...args);
      }
    }
    const app = await start({ providersPerMod: [Mailer, Clock, Traced, Timed, text('hi')] });
    expect(app.get(Traced).mailer).to.equal(app.get(Mailer));
    expect(app.get(Timed)).to.include({ mailer: app.get(Mailer), clock: app.get(Clock), word: 'hi' });
  });

  const wrappers = {
    'an anonymous subclass': (type) => class extends type {},
    'a proxy': (type) => new Proxy(type, {}),
    'a function with its prototype': (type) =>
      Object.assign(
        function (...args) {
          return new type(...args);
        },
        { prototype: type.prototype },
      ),
  };
  for (const [kind, wrap] of Object.entries(wrappers)) {
    it(`sees through a decorator that wraps a class in ${kind}, and names the class in errors`, async () => {
      const wrapped = wrap(Sender);
      const app = await start({ providersPerMod: [Mailer, wrapped] });
      expect(app.get(wrapped).mailer).to.equal(app.get(Mailer));
      await rejectsWith(start({ providersPerMod: [wrapped] }), 'MISSING_PROVIDER', 'Sender', 'needs Mailer');

      @featureModule()
      class ShopModule {}
      await rejectsWith(start({ imports: [wrap(ShopModule)] }), 'NOT_A_MODULE', 'ShopModule', 'wraps the class');
    });
  }

  it('says whose constructor a subclass has, and offers the fix that needs no change to the base', async () => {
    class Library {
      constructor(readonly url: string) {}
    }
    class Ours extends Library {}
    const texts = ["Ours's constructor, in AppModule, which it has from Library", 'give Ours a constructor'];
    await rejectsWith(start({ providersPerMod: [Ours] }), 'MISSING_TYPE_METADATA', ...texts);
  });
});

describe('advice on levels', () => {
  const JOB = new InjectionToken('JobContext');
  const imports = [feature('Jobs', { defines: { levels: [{ name: 'Job', within: 'Mod', context: JOB }] } })];

  it('never says to move a built-in token', async () => {
    const starting = start({ imports, providersPerMod: [{ token: TEXT, useToken: JOB }] });
    const { message } = await rejectsWith(starting, 'LEVEL_MISMATCH');
    expect(message.split('\n').at(-1)).to.equal(
      'Move TEXT to providersPerJob, or pass JobContext to the method that needs it.',
    );
  });

  it('never says to move what is not a provider', async () => {
    const app = await start({ imports, providersPerJob: [Clock] });
    expect(() => app.get(Clock)).to.throw('Ask for Clock inside a Job scope, or move Clock to providersPerMod.');
  });
});
