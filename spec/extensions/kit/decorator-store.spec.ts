import { expect } from 'chai';
import { InjectionToken } from 'mortise';
import { DecoratorStore, packageOf, shippedBy } from 'mortise/kit';

const WRAPPERS = {
  'a subclass': (type) => class extends type {},
  'a Proxy': (type) => new Proxy(type, {}),
};

function family(store) {
  const tag = (value) => store.decorator(value);
  @tag('base 1')
  @tag('base 2')
  class Base {
    @tag('base kept') kept() {}
    @tag('base 1') @tag('base 2') again() {}
    @tag('static') static again() {}
  }
  @tag('child')
  class Child extends Base {
    @tag('child added') added() {}
    @tag('child') override again() {}
    override kept() {}
  }
  return { Base, Child };
}

describe('DecoratorStore', () => {
  it("puts a subclass's values after its ancestor's, each in the order written", () => {
    const store = new DecoratorStore('@tag()');
    const { Base, Child } = family(store);
    expect(store.get(Child)).to.eql(['base 1', 'base 2', 'child']);
    expect(store.get(Child, 'again')).to.eql(['base 1', 'base 2', 'child']);
    expect([...store.members(Child)]).to.eql([
      ['kept', ['base kept']],
      ['again', ['base 1', 'base 2', 'child']],
      ['added', ['child added']],
    ]);
    expect(store.get(Base)).to.eql(['base 1', 'base 2']);
    expect([...store.members(Base).keys()]).to.eql(['kept', 'again']);
  });

  it("lets a subclass's values replace its ancestor's, member by member", () => {
    const store = new DecoratorStore('@tag()', { inheritance: 'replace' });
    const { Child } = family(store);
    expect(store.get(Child)).to.eql(['child']);
    expect(store.get(Child, 'again')).to.eql(['child']);
    expect(Object.fromEntries(store.members(Child))).to.eql({
      kept: ['base kept'],
      again: ['child'],
      added: ['child added'],
    });
  });

  it('keeps static members apart', () => {
    const store = new DecoratorStore('@tag()');
    expect([...store.members(family(store).Child, { isStatic: true })]).to.eql([['again', ['static']]]);
  });

  it('finds nothing on what is no class, or in another store', () => {
    const store = new DecoratorStore('@tag()');
    for (const type of [new InjectionToken('A'), undefined, () => {}, family(new DecoratorStore('@b()')).Child]) {
      expect([store.get(type), store.members(type).size]).to.eql([[], 0]);
    }
  });

  for (const [name, wrap] of Object.entries(WRAPPERS)) {
    it(`finds the values of a class that a decorator wraps in ${name}`, () => {
      const store = new DecoratorStore('@tag()');
      @store.decorator('above')
      @wrap
      @store.decorator('below')
      class Wrapped {
        @store.decorator('method') run() {}
      }
      expect(store.get(Wrapped)).to.have.members(['above', 'below']);
      expect(store.get(Wrapped, 'run')).to.eql(['method']);
    });
  }

  it('tells where each decorator is written', () => {
    const store = new DecoratorStore('@tag()');
    const sites = [];
    const tag = store.decoratorFrom((site) => sites.push(site));
    @tag
    class Post {
      @tag title: string;
      @tag get size(): number {
        return 1;
      }
      @tag save(@tag _force: boolean) {}
      @tag static find() {}
    }
    expect(sites.map(({ kind, name, isStatic, reflectedType }) => [kind, name, isStatic, reflectedType])).to.eql([
      ['property', 'Post.title', false, String],
      ['accessor', 'Post.size', false, Number],
      ['parameter', 'Post.save', false, Function],
      ['method', 'Post.save', false, Function],
      ['method', 'Post.find', true, Function],
      ['class', 'Post', false, undefined],
    ]);
    expect(store.entries(class extends Post {})[0].site.type).to.equal(Post);
  });

  it('refuses a place that is not listed', () => {
    const tag = new DecoratorStore('@tag()', { on: ['method'] }).decorator(1);
    const fix = 'has @tag(). Put that on an instance method.';
    expect(() => {
      @tag
      class Post {}
      return Post;
    }).to.throw(`MISPLACED_DECORATOR: Post ${fix}`);
    expect(() => {
      class Post {
        @tag static find() {}
      }
      return Post;
    }).to.throw(`MISPLACED_DECORATOR: Post.find ${fix}`);
  });
});

describe('shippedBy', () => {
  it("names a module's package, which a subclass does not inherit", () => {
    @shippedBy('mail')
    class MailModule {}
    class OwnModule extends MailModule {}
    @shippedBy('smtp')
    class SmtpModule extends MailModule {}
    const types = [MailModule, new Proxy(MailModule, {}), OwnModule, SmtpModule, class {}];
    expect(types.map(packageOf)).to.eql(['mail', 'mail', undefined, 'smtp', undefined]);
  });
});
