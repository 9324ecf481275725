import { expect } from 'chai';
import { inject, injectable, InjectionToken, optional } from 'mortise';
import { DECORATOR_KINDS, runCompiled } from '../../support/compile-decorators.js';
import { rejectsWith } from '../../support/errors.js';
import { extension, start, TEXT, text } from './support.js';

const PRELUDE = `
  import { factoryMethod, forwardRef, fromSelf, injectable, InjectionToken, optional, skipSelf } from 'mortise';
  export class Db {}
  export class Cache {}
  export const NAME = new InjectionToken<string>('NAME');
  class Keeper { args: unknown[]; constructor(...args: unknown[]) { this.args = args; } }
`;

for (const kind of DECORATOR_KINDS) {
  describe(`a dependency list, with ${kind} decorators and no metadata`, () => {
    const run = (source: string) => runCompiled(kind, PRELUDE + source);

    async function startWith(source: string) {
      const { Db, NAME, Subject, more = [] } = await run(source);
      const app = await start({ providersPerApp: [Db, { token: NAME, useValue: 'shop' }, Subject, ...more] });
      return { app, db: app.get(Db), subject: app.get<{ args: unknown[] }>(Subject), more };
    }

    it('gives classes, values, absent optionals and forward references', async () => {
      const { app, db, subject, more } = await startWith(`
        @injectable(Db, NAME, optional(Cache), optional(NAME), forwardRef(() => Later))
        export class Subject extends Keeper {}
        class Later { static token = 'a class may have this member'; }
        export const more = [Later];`);
      expect(subject.args).to.have.ordered.members([db, 'shop', undefined, 'shop', app.get(more[0])]);
    });

    it('takes skipSelf and fromSelf, also inside optional', async () => {
      const { Db, NAME, Subject } = await run(`
        @injectable(NAME, skipSelf(NAME), optional(fromSelf(Db))) export class Subject extends Keeper {}`);
      const app = await start({
        providersPerApp: [Db, { token: NAME, useValue: 'outer' }],
        providersPerMod: [Subject, { token: NAME, useValue: 'inner' }],
      });
      expect((await app.live.modules.at(-1)!.get<{ args: unknown[] }>(Subject))!.args).to.eql([
        'inner',
        'outer',
        undefined,
      ]);
    });

    it("is inherited, and gives way to a subclass's own", async () => {
      const { app, db, subject, more } = await startWith(`
        @injectable(Db) class Base extends Keeper { constructor(db: Db) { super(db); } }
        @injectable() export class Subject extends Base {}
        @injectable(NAME, Db) class Own extends Base { constructor(readonly name: string, db: Db) { super(db); } }
        export const more = [Own];`);
      expect(subject.args[0]).to.equal(db);
      expect(app.get(more[0])).to.include({ name: 'shop' });
    });

    it('lists the parameters of an inherited factory method, on a class with no decorator', async () => {
      const { app, more } = await startWith(`
        class Base { @factoryMethod() @injectable(NAME) open(name: string, suffix = '!') { return name + suffix; } }
        export class Subject {}
        class Factories extends Base {}
        export const more = [{ token: Cache, useFactory: [Factories, Factories.prototype.open] }];`);
      expect(app.get(more[0].token)).to.equal('shop!');
    });

    it('serves an extension that is the first to read the class', async () => {
      const { NAME, Handler } = await run('export class Handler { @injectable(NAME) run(name: string) {} }');
      let call!: () => unknown;
      const planner = extension((ctx) => {
        const plan = ctx.planScope('Job');
        const argumentsIn = plan.argumentsOf(ctx.root, Handler, 'run');
        call = () => argumentsIn(plan.open());
      });
      await start({
        defines: { levels: [{ name: 'Job', within: 'Mod' }] },
        providersPerApp: [{ token: NAME, useValue: 'shop' }],
        extensions: [planner],
      });
      expect(await call()).to.eql(['shop']);
    });

    const mistakes = [
      ['is absent', '@injectable()', 'MISSING_TYPE_METADATA', '`@injectable(A, B)` on Subject'],
      ['is too short', '@injectable(Db)', 'INVALID_DEPENDENCY_LIST', "Parameter 2 of Subject's constructor"],
      ['holds a string', "@injectable(Db, 'NAME')", 'INVALID_DEPENDENCY_LIST', 'parameter 2 of Subject'],
      ['holds null', '@injectable(Db, null)', 'INVALID_DEPENDENCY_LIST', 'parameter 2 of Subject'],
      ['meets an import cycle', '@injectable(undefined, NAME)', 'UNDEFINED_CLASS', 'parameter 1 of Subject'],
      ['meets one in optional', '@injectable(Db, optional(undefined))', 'UNDEFINED_CLASS', 'parameter 2 of Subject'],
    ];
    for (const [mistake, decorator, code, words] of mistakes) {
      it(`stops start-up if it ${mistake}`, async () => {
        const source = `${decorator} export class Subject { constructor(db: Db, name: string) {} }`;
        await rejectsWith(startWith(source), code!, words!);
      });
    }

    it('is refused on a property, as @factoryMethod() is', async () => {
      for (const decorator of ['@injectable(Db)', '@factoryMethod()']) {
        await rejectsWith(
          startWith(`export class Subject { ${decorator} db?: Db; }`),
          'MISPLACED_DECORATOR',
          'Subject.db',
        );
      }
    });
  });
}

describe('a dependency list, beside type metadata', () => {
  const ABSENT = new InjectionToken<string>('ABSENT');

  it('takes the place of reflection and of parameter decorators', async () => {
    @injectable(TEXT, TEXT)
    class Greeter {
      constructor(
        readonly first: string,
        @inject(ABSENT) readonly second: string,
      ) {}
    }
    const app = await start({ providersPerApp: [Greeter, text('hello')] });
    expect(app.get(Greeter)).to.include({ first: 'hello', second: 'hello' });
  });

  it("shares optional() with a factory's deps", async () => {
    const provider = { token: TEXT, useFactory: (value = 'default') => value, deps: [optional(ABSENT)] };
    expect((await start({ providersPerApp: [provider] })).get(TEXT)).to.equal('default');
  });
});
