import { expect } from 'chai';
import { MortiseError } from 'mortise';
import { checkOptions, option } from 'mortise/kit';

const check = (options, rules, hint?) => checkOptions(options, rules, { code: 'BAD_MAIL', owner: 'MailModule', hint });

function refusal(options, rules, hint?) {
  try {
    check(options, rules, hint);
  } catch (error) {
    expect(error).to.be.instanceOf(MortiseError).with.property('code', 'BAD_MAIL');
    return error.message.replace('BAD_MAIL: ', '');
  }
  return expect.fail('The options were accepted.');
}

describe('checkOptions', () => {
  const rules = {
    host: option.string(),
    port: option.integer({ min: 1, max: 65_535 }).default(25),
    from: option.string().optional(),
  };

  it('fills in defaults, and leaves out what is optional and undefined', () => {
    expect(check({ host: 'a', port: undefined, from: undefined }, rules)).to.eql({ host: 'a', port: 25 });
    expect(check({ host: '', port: 1, from: 'b' }, rules)).to.eql({ host: '', port: 1, from: 'b' });
  });

  it('keeps a falsy value over the default, and gives a falsy default', () => {
    const falsy = { a: option.boolean().default(true), b: option.integer().default(5), c: option.integer().default(0) };
    expect(check({ a: false, b: 0 }, falsy)).to.eql({ a: false, b: 0, c: 0 });
  });

  it("reads the getters of a class's instance", () => {
    class Config {
      #host = 'a';
      get host() {
        return this.#host;
      }
    }
    expect(check(new Config(), rules)).to.eql({ host: 'a', port: 25 });
  });

  it('names the owner, the option and the fix', () => {
    expect(refusal({}, rules)).to.equal('MailModule has no `host`. Give a string.');
    expect(refusal({ host: 'a', port: '25' }, rules)).to.equal(
      "MailModule has `port` set to '25'. Give a whole number from 1 to 65535.",
    );
    expect(refusal({ hots: 'a' }, rules, 'See the manual.')).to.equal(
      'MailModule has no option `hots`. It has: host, port, from. See the manual.',
    );
    expect(refusal(undefined, rules)).to.match(/^MailModule got no settings\. .* host, port, from\.$/);
  });

  it('refuses an unknown option that is undefined, or that every object inherits', () => {
    for (const options of [{ hots: undefined }, { constructor: 1 }, JSON.parse('{ "__proto__": 1 }'), { '': 1 }]) {
      expect(refusal({ host: 'a', ...options }, rules)).to.include(`no option \`${Object.keys(options)[0]}\``);
    }
  });

  it('never prints a secret', () => {
    const secretRules = {
      key: option.integer().secret().default(1),
      keys: option.listOf(option.integer().secret()).optional(),
      port: option.integer().optional(),
    };
    for (const options of [
      'hunter2',
      { key: 'hunter2' },
      { keys: ['hunter2'] },
      { password: 'hunter2' },
      { port: { password: 'hunter2' } },
      { port: [{ password: 'hunter2' }] },
      { port: new URL('smtp://me:hunter2@mail.test') },
      { port: new Error('hunter2') },
      { port: new String('hunter2') },
      { port: Buffer.from('hunter2') },
    ]) {
      expect(refusal(options, secretRules)).to.not.match(/hunter2|104|68 75/);
    }
  });

  for (const [rule, expected, good, bad] of [
    [option.string(), 'a string', ['', 'é'], [1, null]],
    [option.boolean(), 'true or false', [true, false], ['true', 0]],
    [option.number(), 'a number', [-0.5], [NaN, Infinity, -Infinity, '1']],
    [option.number({ max: 1 }), 'a number up to 1', [1], [1.1]],
    [option.integer({ min: 0 }), 'a whole number from 0 up', [0, 2 ** 60], [-1, 0.5, Infinity, 1n]],
    [option.integer({ min: 0, orInfinity: true }), 'a whole number from 0 up, or Infinity', [Infinity], [-Infinity]],
    [option.timerMs(), 'a whole number from 0 to 2147483647', [0, 2 ** 31 - 1], [-1, 2 ** 31]],
    [option.timerMs({ min: 1 }), 'a whole number from 1 to 2147483647', [1], [0]],
    [option.oneOf('a', 1), "one of 'a', 1", ['a', 1], ['1', 'b']],
    [option.listOf(option.string()), 'a list in which each item is a string', [[], ['a']], ['a', ['a', 1]]],
    [option.custom('an even number', (n) => n % 2 === 0), 'an even number', [2], [3]],
  ]) {
    it(`takes only ${expected}`, () => {
      for (const value of good) expect(check({ value }, { value: rule })).to.eql({ value });
      for (const value of bad) expect(refusal({ value }, { value: rule })).to.include(`Give ${expected}.`);
    });
  }

  it('passes an unchecked option through', () => {
    expect(check({ a: null }, { a: option.unchecked(), b: option.unchecked() })).to.eql({ a: null });
  });
});
