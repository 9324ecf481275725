import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { getParams, property, REQUIRED } from 'mortise/openapi';
import { z } from 'zod';
import {
  arrayOf,
  binary,
  boolean,
  expectFault,
  FORM,
  integer,
  MULTIPART,
  number,
  objectOf,
  serveForm,
  serveJson,
  serveQuery,
  serveValues,
  string,
  toFormData,
} from './forms-support.js';
import { bodyOf, serveOne } from './support.js';

class Item {
  @property({ minLength: 1 }) sku: string;
  @property({ [REQUIRED]: true }) qty: number;
}

class Order {
  @property() title: string;
  @property() first: Item;
  @property({}, { array: Item }) items: Item[];
  @property({}, { array: Number }) ids: number[];
}

describe('blank fields', () => {
  const properties = {
    name: string,
    qty: integer,
    day: { ...string, format: 'date' },
    email: { ...string, format: 'email' },
    kind: { enum: ['a', 'b'] },
    code: { ...string, pattern: '^\\d+$' },
    nick: { ...string, minLength: 2 },
    page: { ...integer, default: 1 },
    parent: { type: ['integer', 'null'] },
    ids: arrayOf(integer),
  };
  const blank = Object.keys(properties).join('=&');

  it('are absent, their default, null or empty text, as the schema allows', async () => {
    const left = { name: '', page: 1, parent: null };
    expect(await (await serveForm(objectOf(properties)))(blank)).to.eql(left);
    const query = await serveQuery(Object.entries(properties).map(([name, schema]) => ({ name, schema })));
    expect(await query(blank)).to.eql(left);
    const json = await serveJson(objectOf(properties), { coerceBody: true });
    expect(await json(JSON.stringify(Object.fromEntries(new URLSearchParams(blank))))).to.eql(left);
  });

  it('are told apart from missing ones where they are required, beside the other faults', async () => {
    const form = await serveForm(objectOf(properties, { required: ['qty', 'day'] }));
    expect((await form('qty=&page=x')).faults).to.have.members([
      'body /qty is required, and must not be blank',
      'body /day is required',
      'body /page must be integer',
    ]);
    expectFault(await (await serveForm(z.object({ qty: z.int() })))('qty='), /^body \/qty .* blank/);
    expectFault(
      await (
        await serveQuery([{ name: 'q', required: true, schema: integer }])
      )('q='),
      /^query \/q .* blank/,
    );
  });

  it('leave lists, and take along a row that has nothing else', async () => {
    const form = await serveForm(Order);
    const rows = 'items[0][sku]=&items[0][qty]=&items[1][sku]=&items[1][qty]=2';
    expect(await form(`ids=&ids=1&ids=&ids=3&first[sku]=&first[qty]=&${rows}`)).to.eql({
      ids: [1, 3],
      items: [{ qty: 2 }],
    });
    expectFault(await form(`${rows}&items[2][sku]=p&items[2][qty]=`), /^body \/items\/1\/qty .* blank/);
  });

  it('do not shift a tuple or a delimited list', async () => {
    const query = await serveQuery([
      { name: 'pair', schema: { ...arrayOf(integer), prefixItems: [integer] } },
      { name: 'ids', explode: false, schema: arrayOf(integer) },
    ]);
    expectFault(await query('pair=&pair=2'), /^query \/pair\/0 /);
    expectFault(await query('ids=1,,3'), /^query \/ids\/1 /);
  });

  it('include a file, sent as a browser or as Swagger UI does', async () => {
    const send = await serveValues(bodyOf(objectOf({ one: binary, many: arrayOf(binary) }), MULTIPART), (ctx) => ({
      ...ctx.body,
    }));
    expect(
      await send({
        body: toFormData([
          ['one', ''],
          ['many', ''],
        ]),
      }),
    ).to.eql({});
  });
});

describe("a browser's controls", () => {
  it('give a boolean for a checkbox, alone or with a hidden field on either side', async () => {
    const form = await serveForm(objectOf({ v: { ...boolean, default: false } }));
    const cases = {
      'v=on': true,
      'x=1': false,
      'v=off': false,
      'v=': false,
      'v=0&v=1': true,
      'v=true&v=false': true,
      'v=&v=on': true,
    };
    for (const [text, v] of Object.entries(cases)) expect((await form(text)).v, text).to.equal(v);
    for (const text of ['v=0&v=0', 'v=0&v=1&v=1', 'v=x&v=1']) expectFault(await form(text), /must be boolean/);
  });

  it('get their seconds where the format needs no zone, and never get a zone', async () => {
    const formats = ['iso-time', 'iso-date-time', 'date-time'];
    const form = await serveForm(
      objectOf(Object.fromEntries(formats.map((format) => [format, { ...string, format }]))),
    );
    expect(await form('iso-time=10:30&iso-date-time=2024-05-01T10:30')).to.eql({
      'iso-time': '10:30:00',
      'iso-date-time': '2024-05-01T10:30:00',
    });
    expectFault(await form('date-time=2024-05-01T10:30'), /^body \/date-time /);
  });

  it("are matched by coerceBody, which takes JSON's 0 and 1 for booleans", async () => {
    const schema = objectOf({ a: boolean, b: arrayOf(boolean), c: { type: ['boolean', 'integer'] } });
    const json = await serveJson(schema, { coerceBody: true });
    expect(await json('{"a":0,"b":[1,0],"c":1}')).to.eql({ a: false, b: [true, false], c: 1 });
    expectFault(await json('{"a":2}'), /must be boolean/);
    expectFault(await (await serveJson(schema))('{"a":1}'), /must be boolean/);
  });
});

describe('keys with brackets and dots', () => {
  it('are read in each common spelling', async () => {
    const form = await serveForm(Order);
    for (const key of ['items[0][#]', 'items[0].#', 'items.0.#', 'items[#]']) {
      const text = `${key.replace('#', 'sku')}=p&${key.replace('#', 'qty')}=2`;
      expect(await form(text), key).to.eql({ items: [{ sku: 'p', qty: 2 }] });
    }
    expect(await form('first.qty=1&sku=p&ids=1&ids[]=2')).to.eql({ first: { sku: 'p', qty: 1 }, ids: [1, 2] });
    expect(await form('ids=&ids[1700000000002]=2&ids[1700000000001]=1')).to.eql({ ids: [1, 2] });
  });

  it('make lists of lists, and reach the lists of an exploded object', async () => {
    const query = await serveQuery([
      { name: 'grid', schema: arrayOf(arrayOf(integer)) },
      { name: 'filter', schema: objectOf({ tags: arrayOf(string) }) },
    ]);
    expect(await query('grid[0][0]=1&grid[1][]=2&tags[]=a')).to.eql({ grid: [[1], [2]], filter: { tags: ['a'] } });
  });

  it('are refused where they would be lost or misplaced', async () => {
    const form = await serveForm(Order);
    for (const [text, fault] of Object.entries({
      'items[][qty]=2': /^body \/items must number its items, as in items\[0\]\[qty\]/,
      'items[new][qty]=2': /^body \/items is a list/,
      'first[0][qty]=2': /^body \/first must be one object/,
      'ids[]=1&ids[0]=2': /^body \/ids is written in two ways/,
      'ids[0=1': /^body \/ids has a key whose brackets/,
      'title[en]=a': /^body \/title\[en\] is not a part/,
      'first.colour=red': /^body \/first.colour is not a part/,
    })) {
      expectFault(await form(text), fault);
    }
    const pair = await serveForm(objectOf({ v: { type: 'array', prefixItems: [string, string, string] } }));
    expectFault(await pair('v[0]=a&v[2]=c'), /no gap/);
  });

  it('stay as they came where they are declared, or the body arrives whole', async () => {
    const form = await serveForm(objectOf({ ids: arrayOf(integer), 'ids.0': integer, title: string }));
    expect(await form('ids=1&ids.0=2&ids.op=or&title[en]=a')).to.eql({
      ids: [1],
      'ids.0': 2,
      'ids.op': 'or',
      'title[en]': 'a',
    });
  });
});

describe('multipart parts that are declared as JSON', () => {
  const schema = objectOf({
    item: Item,
    items: arrayOf(Item),
    ids: arrayOf(integer),
    any: {},
    file: binary,
    note: string,
  });
  const json = { contentType: 'application/json' };
  const encoding = { ids: json, any: json, file: json, note: { contentType: 'text/plain' } };
  const operation = { requestBody: { content: { [MULTIPART]: { schema, encoding } } } };
  const texts = { item: '{"qty":1}', items: '[{"qty":2}]', ids: '[3]', any: '{"a":null}', note: 'é' };

  it('are parsed, sent as fields or as files, while a binary one stays a file', async () => {
    const send = await serveValues(operation, (ctx) => ({ ...ctx.body }));
    for (const wrap of [String, (text) => new Blob([`\uFEFF${text}`], { type: 'application/json' })]) {
      const entries = Object.entries(texts).map(([name, text]) => [name, wrap(text)]);
      const { file, ...rest } = await send({ body: toFormData([...entries, ['file', new Blob(['{}'])]]) });
      expect(rest).to.eql({ item: { qty: 1 }, items: [{ qty: 2 }], ids: [3], any: { a: null }, note: 'é' });
      expect(file).to.be.instanceOf(File);
    }
  });

  it("are held to JSON's syntax and limits", async () => {
    const send = await serveValues(operation, () => ({}));
    const part = (name, text) => ({ method: 'POST', body: toFormData([[name, new Blob([text])]]) });
    expectFault(await send(part('item', '{"qty":')), /^body \/item is not valid JSON/);
    expectFault(await send(part('item', '{"qty":"1"}')), /^body \/item\/qty must be number/);
    expectFault(await send(part('any', '['.repeat(257) + ']'.repeat(257))), /more than 256 deep/);
    const { fetch } = await serveOne(operation);
    expect((await fetch('/', part('any', `"${'a'.repeat(2 ** 20)}"`))).status).to.equal(413);
  });
});

describe('a whole body that is binary', () => {
  const types = ['text/csv', 'text/csv; charset=nonsense', 'application/json', FORM, `${MULTIPART}; boundary=b`];
  const samples = [Buffer.from('caf\xe9;\x80\r\n', 'latin1'), Buffer.from('\uFEFFcafé'), Buffer.from('{"a": 1}')];

  it('is its exact bytes under any media type or range, compressed or not', async () => {
    for (const type of types) {
      for (const [declared, schema] of [
        [type, binary],
        ['*/*', { allOf: [binary] }],
      ] as const) {
        const send = await serveValues(bodyOf(schema, declared), (ctx) => ctx.body);
        for (const body of samples) {
          expect(await send({ body, headers: { 'content-type': type } }), type).to.eql(body);
          const headers = { 'content-type': type, 'content-encoding': 'gzip' };
          expect(await send({ body: gzipSync(body), headers }), type).to.eql(body);
        }
      }
    }
  });

  it("is judged by a file model's types and refinements", async () => {
    const model = z
      .file()
      .mime(['image/png', 'image/gif'])
      .refine(async (file) => (await file.text()).startsWith('GIF'), 'must be a picture');
    const send = await serveValues(bodyOf(model, 'image/*'), (ctx) => ctx.body);
    const upload = (body: string, type: string) => send({ body, headers: { 'content-type': type } });
    expect(await upload('GIF89a', 'Image/GIF; x=1')).to.eql(Buffer.from('GIF89a'));
    expectFault(await upload('<svg>', 'image/gif'), /must be a picture/);
    expectFault(await upload('GIF89a', 'image/svg+xml'), /image\/png/);
  });

  it("keeps to its size in bytes and to the limits, and leaves the route's other types parsed", async () => {
    const content = { '*/*': { schema: { ...binary, maxLength: 3 } }, 'application/json': { schema: number } };
    const { fetch, post, seen } = await serveOne({ requestBody: { content } });
    const send = async (body, more = {}) =>
      (await fetch('/', { method: 'POST', body, headers: { 'content-type': 'text/csv', ...more } })).status;
    expect([await send('éa'), await send('éé')]).to.eql([200, 400]);
    expect(await send(gzipSync(Buffer.alloc(2 ** 21)), { 'content-encoding': 'gzip' })).to.equal(413);
    await post(7);
    expect(seen.at(-1).body).to.equal(7);
  });
});

describe('conversion for a Standard Schema', () => {
  const Span = z.object({ from: z.int(), to: z.int() }).refine(({ from, to }) => from < to, 'must go forwards');

  it("comes before a parameter's schema, whose output the handler gets", async () => {
    const query = await serveQuery([
      { name: 'n', schema: z.int().transform(async (n) => Promise.resolve(n * 2)) },
      { name: 'page', schema: z.int().default(1) },
      { name: 'span', style: 'deepObject', schema: Span },
    ]);
    expect(await query('n=2&page=&span[from]=1&span[to]=2&span[x]=3')).to.eql({
      n: 4,
      page: 1,
      span: { from: 1, to: 2 },
    });
    expectFault(await query('span[from]=2&span[to]=1'), /^query \/span must go forwards/);
  });

  it('comes before the object that parameters are taken from', async () => {
    const query = await serveQuery(getParams('query', true, Span, 'from', 'to'));
    expect(await query('from=1&to=2&x=3')).to.eql({ from: 1, to: 2, x: '3' });
    expectFault(await query('from=2&to=1'), /must go forwards/);
    expectFault(await query('from=2&to='), /^query \/to .* blank/);

    const Headers = z.object({ 'X-Name': z.string().trim().min(2) });
    const send = await serveValues(
      { parameters: getParams('header', true, Headers, 'X-Name') },
      (ctx) => ctx.headers['x-name'],
    );
    expect(await send({ headers: { 'x-name': 'al' } })).to.equal('al');
    expectFault(await send({ headers: { 'x-name': 'a' } }), /^header \/x-name /);
  });

  it('fails, and says why, if that object is transformed into a value without names', async () => {
    for (const output of ['text', null, [1]]) {
      const Model = z.object({ n: z.int() }).transform(() => output);
      const { fetch, logs } = await serveOne({ parameters: getParams('query', true, Model, 'n') });
      expect((await fetch('/?n=1', { method: 'POST' })).status).to.equal(500);
      expect(logs.join()).to.match(/INVALID_MODEL.*parameters 'n'/s);
    }
  });

  it('reaches one inside a form, and leaves the defaults to it', async () => {
    let calls = 0;
    const form = await serveForm(objectOf({ spans: arrayOf(Span) }));
    expect(await form('spans[0][from]=1&spans[0][to]=2&spans[0][x]=3')).to.eql({ spans: [{ from: 1, to: 2 }] });
    expectFault(await form('spans[0][from]=2&spans[0][to]=1'), /^body \/spans\/0 must go forwards/);

    const send = await serveValues(bodyOf(z.object({ n: z.int().default(() => ++calls) }), FORM), (ctx) => ctx.body.n);
    const first = await send({ body: new URLSearchParams('n=') });
    expect(await send({ body: new URLSearchParams('n=') })).to.be.above(first);
  });
});

describe('conversion under a discriminator', () => {
  it("follows the tag's branch, though another would fit the text as it is", async () => {
    class Label {
      @property() kind: string;
      @property() value: string;
    }
    class Count {
      @property() kind: string;
      @property() value: number;
    }
    const schema = { oneOf: [Label, Count], discriminator: { propertyName: 'kind', mapping: { n: Count } } };
    const form = await serveForm(schema);
    expect(await form('kind=n&value=7')).to.eql({ kind: 'n', value: 7 });
    expect(await form('kind=Label&value=7')).to.eql({ kind: 'Label', value: '7' });
    expect(await form('kind=n&value=')).to.eql({ kind: 'n' });
  });
});
