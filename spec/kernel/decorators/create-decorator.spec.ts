import { expect } from 'chai';
import { applyPendingDecorators, createDecorator } from 'mortise';
import { DECORATOR_KINDS, runCompiled } from '../../support/compile-decorators.js';

const PRELUDE = `
  import { createDecorator } from 'mortise';
  import { DecoratorStore } from 'mortise/kit';
  export const sites: any[] = [];
  export const NOTES = new DecoratorStore<string>('@note()');
  export const METHODS = new DecoratorStore<string>('@onMethod()', { on: ['method'] });
  const record = createDecorator((site) => void sites.push(site));
  const note = (text: string) => NOTES.decorator(text);
`;

const WRAPPERS = {
  subclass: '(type: any) => class extends type {}',
  proxy: '(type: any) => new Proxy(type, {})',
  function: '(type: any) => Object.assign(function () { return new type(); }, { prototype: type.prototype })',
};

for (const kind of DECORATOR_KINDS) {
  describe(`createDecorator, as ${kind} decorators`, () => {
    const run = (source: string) => runCompiled(kind, PRELUDE + source);

    it('describes each place once', async () => {
      const { Reports, sites } = await run(`
        @record export class Reports {
          @record title = '';
          @record get size() { return 0; }
          @record set owner(name: string) {}
          @record send() {}
          @record static open() {}
          @record [Symbol.iterator]() {}
        }`);
      applyPendingDecorators(Reports);
      const { prototype } = Reports;
      expect(sites.map((site) => [site.name, site.kind, site.isStatic, site.target, site.method])).to.have.deep.members(
        [
          ['Reports', 'class', false, Reports, undefined],
          ['Reports.title', 'property', false, prototype, undefined],
          ['Reports.size', 'accessor', false, prototype, undefined],
          ['Reports.owner', 'accessor', false, prototype, undefined],
          ['Reports.send', 'method', false, prototype, prototype.send],
          ['Reports.open', 'method', true, Reports, Reports.open],
          ['Reports.Symbol(Symbol.iterator)', 'method', false, prototype, prototype[Symbol.iterator]],
        ],
      );
      expect(sites.filter((site) => site.type !== Reports || site.hasReflectedType)).to.eql([]);
    });

    it("runs a class's decorator after its members' and after its static fields are set", async () => {
      const { seen } = await run(`
        export const seen: unknown[] = [];
        @createDecorator(({ type }) => void seen.push((type as any).limit, sites.length))
        class Reports { static limit = 5; @record send() {} }`);
      expect(seen).to.eql([5, 1]);
    });

    it('keeps the order and the owner of values on classes that have no decorator of their own', async () => {
      const { NOTES, Base, Middle, Leaf } = await run(`
        export class Base { @note('a') @note('b') send() {} }
        export class Middle extends Base {}
        export class Leaf extends Middle { @note('c') send() {} @note('d') close() {} }`);
      expect(Object.fromEntries(NOTES.members(Leaf))).to.eql({ send: ['a', 'b', 'c'], close: ['d'] });
      for (const type of [Middle, Base]) expect(Object.fromEntries(NOTES.members(type))).to.eql({ send: ['a', 'b'] });
    });

    for (const [name, wrapper] of Object.entries(WRAPPERS)) {
      it(`finds the values on a class that another decorator hides behind a ${name}`, async () => {
        const { NOTES, Above, Below, Alone } = await run(`
          const wrap = ${wrapper};
          class Base { @note('base') open() {} }
          @wrap @note('class') export class Above { @note('member') send() {} }
          @note('class') @wrap export class Below { @note('member') send() {} }
          @wrap export class Alone extends Base { @note('member') send() {} }`);
        for (const type of [Above, Below]) expect(NOTES.get(type)).to.eql(['class']);
        for (const type of [Above, Below, Alone]) expect(NOTES.get(type, 'send')).to.eql(['member']);
        expect(NOTES.get(Alone, 'open')).to.eql(['base']);
      });
    }

    it('lets a decorator read the class that it is on', async () => {
      const { NOTES, Reports } = await run(`
        const count = NOTES.decoratorFrom(({ type }) => String(NOTES.members(type).size));
        export class Reports { @count open() {} @count send() {} }`);
      expect([...NOTES.members(Reports).values()]).to.eql([['0'], ['1']]);
    });
  });
}

describe('a class decorator', () => {
  it('can be passed to forEach', () => {
    const seen: string[] = [];
    [class Orders {}, class Posts {}].forEach(createDecorator(({ kind, name }) => void seen.push(`${kind} ${name}`)));
    expect(seen).to.eql(['class Orders', 'class Posts']);
  });
});

describe('a standard decorator', () => {
  it('that is misplaced is refused at every reading of its class', async () => {
    const source = `export class Reports { @METHODS.decorator('') title = ''; }`;
    const { METHODS, Reports } = await runCompiled('standard', PRELUDE + source);
    expect(() => METHODS.members(Reports)).to.throw('MISPLACED_DECORATOR: Reports.title has @onMethod()');
    expect(() => METHODS.members(Reports)).to.throw('MISPLACED_DECORATOR');
  });

  it('is refused on a private member', async () => {
    const error = await runCompiled('standard', `${PRELUDE} class A { @record #send() {} }`).catch((thrown) => thrown);
    expect(error.message).to.include('MISPLACED_DECORATOR: #send');
  });

  it('says so when the compiler gives it no metadata object', () => {
    const context = { kind: 'method', name: 'send', static: false, private: false } as const;
    expect(() => createDecorator(() => {})(() => {}, context)).to.throw(/MISSING_DECORATOR_METADATA: .* on send /);
  });
});
