import { expect } from 'chai';
import { HttpError, stringifyJson } from 'mortise/http';
import { serve } from './support.js';

describe('JSON answers', () => {
  class Account {
    #id = 1;
    get id() {
      return this.#id;
    }
  }

  it('logs a 500 that names a type which JSON would lose', async () => {
    const lost = {
      Map: new Map([['a', 1]]),
      Set: new Set([1]),
      Error: new RangeError('a'),
      RegExp: /a/,
      Headers: new Headers({ a: 'b' }),
      URLSearchParams: new URLSearchParams('a=b'),
      FormData: new FormData(),
      Generator: (function* () {})(),
      'Array Iterator': [1].values(),
      'number (NaN)': NaN,
      'Date (invalid)': new Date(NaN),
      Account: new Account(),
    };
    const { fetch, logs } = await serve({
      '/': ({ queryParams }) => lost[queryParams.name],
      '/Uint8Array': ({ res }) => res.sendJson(new Uint8Array(1)),
      '/Promise': ({ res }) => res.send(Promise.resolve(1)),
    });
    for (const name of [...Object.keys(lost), 'Uint8Array', 'Promise']) {
      expect((await fetch(name in lost ? `/?name=${name}` : `/${name}`)).status, name).to.equal(500);
      expect(logs.pop()).to.include('UNSENDABLE_VALUE').and.include(`of type ${name},`);
    }
  });

  it('writes all else as JSON.stringify does', () => {
    const page = { items: [1], *[Symbol.iterator]() {} };
    const withCode = Object.assign(new Error('a'), { code: 1 });
    const kept = [new (class {})(), Object.create(null), Object(1), page, withCode, new URL('a:b'), { a: new Map() }];
    for (const value of kept) expect(stringifyJson(value)).to.equal(JSON.stringify(value));
  });

  it('writes a bigint exactly if it is asked to', () => {
    expect(stringifyJson([-(2n ** 64n), Object(1n), '2'], { bigInts: true })).to.equal('[-18446744073709551616,1,"2"]');
  });

  it("uses res.serializer for the answer, and not for an error's", async () => {
    const { fetch } = await serve({
      '/': ({ res, queryParams }) => {
        res.serializer = (data, { status }) => JSON.stringify([status, data]);
        if (queryParams.fail) throw new HttpError(409);
        res.send({}, 201);
      },
    });
    expect(await (await fetch('/')).json()).to.eql([201, {}]);
    expect(await (await fetch('/?fail=1')).json()).to.include({ status: 409 });
  });
});
