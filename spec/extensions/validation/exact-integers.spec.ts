import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { getParams, oasRoute, property } from 'mortise/openapi';
import { controller, RequestContext } from 'mortise/rest';
import { ValidationModule } from 'mortise/validation';
import { z } from 'zod';
import { start } from '../../support/http.js';
import {
  arrayOf,
  expectFault,
  integer,
  number,
  objectOf,
  serveForm,
  serveJson,
  serveQuery,
  serveValues,
  string,
} from './forms-support.js';
import { bodyOf, faultsOf } from './support.js';

const RANGE = /-9007199254740991 to 9007199254740991/;
const UNSAFE = ['9007199254740993', '-9007199254740993', '1050118621198921728', '1e21', '9007199254740993.0', '1e999'];

class Row {
  @property() id: bigint;
  @property({ default: 5 }) step: bigint;
  @property({}, { array: BigInt }) others: bigint[];
  @property() note: string;
}

describe('integers in a request', () => {
  it('are refused with the safe range, wherever a number would print as another', async () => {
    const schema = objectOf({ id: integer });
    const [json, form] = [await serveJson(arrayOf(schema)), await serveForm(schema)];
    const nested = await serveForm(objectOf({ row: schema }));
    const query = await serveQuery([
      { name: 'id', schema: integer },
      { name: 'row', content: { 'application/json': { schema } } },
    ]);
    const parameters = ['header', 'cookie'].map((place) => ({ in: place, name: 'id', schema: integer }));
    const headed = await serveValues({ parameters }, () => ({}));
    for (const text of UNSAFE) {
      expectFault(await json(`[{"id":1},{"id": ${text}}]`), /^body \/1\/id .* to 9007199254740991$/);
      expectFault(await form(`id=${text}`), RANGE);
      expectFault(await nested(`row={"id":${text}}`), /^body \/row\/id .* to 9007199254740991$/);
      expectFault(await query(`id=${text}`), RANGE);
      expectFault(await query(`row={"id":${text}}`), RANGE);
      expectFault(await headed({ headers: { id: text } }), RANGE);
      expectFault(await headed({ headers: { cookie: `id=${text}` } }), RANGE);
    }
  });

  it('are exact in a path, as a bigint, or refused', async () => {
    @controller()
    class Paths {
      @oasRoute('GET', 'big/:id', { parameters: getParams('path', true, Row, 'id') })
      @oasRoute('GET', 'integer/:id', { parameters: [{ in: 'path', name: 'id', required: true, schema: integer }] })
      @oasRoute('GET', 'number/:id', { parameters: [{ in: 'path', name: 'id', required: true, schema: number }] })
      read({ pathParams: { id } }: RequestContext) {
        return `${typeof id} ${id}`;
      }
    }
    const { fetch } = await start({ imports: [ValidationModule], controllers: [Paths] });
    expect(await (await fetch('/big/1050118621198921728')).text()).to.equal('bigint 1050118621198921728');
    expect(await (await fetch('/integer/9007199254740991')).text()).to.equal('number 9007199254740991');
    for (const type of ['integer', 'number']) {
      expectFault({ faults: await faultsOf(fetch(`/${type}/1050118621198921728`)) }, RANGE);
    }
  });

  it('are not made of a fraction that rounds to one, and have no negative zero', async () => {
    const json = await serveJson(integer);
    for (const text of ['1.00000000000000000001', '1e-999', '4503599627370497.5']) {
      expectFault(await json(text), /must be integer/);
    }
    for (const [text, value] of Object.entries({ '-0': 0, '-0.0': 0, '2.0': 2, '1.5e3': 1500 })) {
      expect(await json(text), text).to.eql(value);
      expect(await (await serveQuery([{ name: 'v', schema: integer }]))(`v=${text}`)).to.eql({ v: value });
    }
  });

  it('leave floating-point numbers, strings and what no schema describes as JSON.parse reads them', async () => {
    const json = await serveJson(objectOf({ n: arrayOf(number), s: string }));
    const text =
      '{"s":"\\\\\\",9007199254740993\\\\","n":[6.02e23,0.30000000000000004,-0.0,1e21,123456789012345670000],"x":9007199254740993}';
    expect(await json(text)).to.eql(JSON.parse(text));
    expectFault(await json('{"s":"\\\\","n":[9007199254740993]}'), RANGE);
  });

  for (const [name, model] of Object.entries({
    class: Row,
    Zod: z.object({ id: z.bigint(), step: z.bigint().optional(), others: z.array(z.bigint()), note: z.string() }),
  })) {
    it(`are a bigint of any size where a ${name} model says so`, async () => {
      const row = { id: 2n ** 53n + 1n, step: 10n ** 21n, others: [7n, -(2n ** 63n) + 1n], note: '1' };
      const json = await serveJson(model);
      expect(await json(`{"id":${row.id},"step":1e21,"others":[${row.others.join()}],"note":"1"}`)).to.eql(row);
      expect(await json('{"id":1,"others":[],"note":""}')).to.eql({ id: 1n, others: [], note: '' });
      const form = await serveForm(model);
      expect(await form(`id=${row.id}&step=1e21&others=7&others=${row.others[1]}&note=1`)).to.eql(row);
      expect((await json('{"id":1.5,"others":[],"note":""}')).faults).to.have.length(1);
      expectFault(await json('{"id":1e9999,"others":[],"note":""}'), /at most 1100 digits/);
    });
  }

  it('are a bigint as a default, under coerceBody, and in a compressed body', async () => {
    const coerced = await serveJson(Row, { coerceBody: true });
    expect(await coerced('{"id":"9007199254740993","others":9007199254740995}')).to.eql({
      id: 9007199254740993n,
      others: [9007199254740995n],
      step: 5n,
    });
    const send = await serveValues(bodyOf(Row, 'application/*'), (ctx) => ctx.body);
    const headers = { 'content-type': 'application/vnd.row+json; charset=utf-16le', 'content-encoding': 'gzip' };
    const body = gzipSync(Buffer.from('{"id":9007199254740993}', 'utf16le'));
    expect(await send({ headers, body })).to.eql({ id: 9007199254740993n });
  });
});
