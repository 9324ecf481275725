import { expect } from 'chai';
import { oasRoute, OpenapiModule } from 'mortise/openapi';
import { controller, RequestContext } from 'mortise/rest';
import { ValidationModule } from 'mortise/validation';
import { start } from '../../support/http.js';

const [integer, number, boolean, string] = ['integer', 'number', 'boolean', 'string'].map((type) => ({ type }));
const arrayOf = (items) => ({ type: 'array', items });
const objectOf = (properties, more = {}) => ({ type: 'object', properties, ...more });
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const color = objectOf({ R: integer, G: integer });
const schemas = { Id: integer, Tree: objectOf({ id: ref('Id'), children: arrayOf(ref('Tree')) }) };
const REFUSED = Symbol('400');

/** Serves one operation. The function that it gives sends a request, and gives what `pick` saw in the handler. */
async function serve(operation, pick, { path = '', coerceBody = false } = {}) {
  let seen;
  @controller()
  class Controller {
    @oasRoute('POST', path, operation)
    handle(ctx: RequestContext) {
      seen = pick(ctx);
    }
  }
  const imports = [ValidationModule.withParams({ coerceBody })];
  if (JSON.stringify(operation).includes('$ref')) imports.push(OpenapiModule.withParams({ components: { schemas } }));
  const { fetch } = await start({ imports, controllers: [Controller] });
  return async (url, init = {}) => {
    const response = await fetch(`/${url}`, { method: 'POST', ...init });
    const text = await response.text();
    if (response.status === 400) return REFUSED;
    expect(response.status, text).to.equal(204);
    return seen;
  };
}

const query = (schema, more = {}) =>
  serve({ parameters: [{ in: 'query', name: 'v', schema, ...more }] }, (ctx) => ctx.queryParams.v);

const body = (mediaType, media, options?) =>
  serve({ requestBody: { content: { [mediaType]: media } } }, (ctx) => ({ ...(ctx.body as object) }), options);

async function expectValues(send, cases, prefix = '?v=') {
  for (const [text, value] of Object.entries(cases)) expect(await send(prefix + text), text).to.eql(value);
}

const refused = (...texts) => Object.fromEntries(texts.map((text) => [text, REFUSED]));

describe('conversion of text', () => {
  it('makes a number only of a decimal number', async () => {
    await expectValues(await query(number), {
      ...{ '-1.5': -1.5, '007': 7, '.5': 0.5, '1e-7': 1e-7, '6.02e23': 6.02e23, '': undefined },
      ...refused('%20', '%201', '1%0A', '0x10', '0b1', '1_000', '1,5', 'Infinity', 'NaN', '1e999', 'true', '1&v=2'),
    });
  });

  it('refuses an integer that it would have to round', async () => {
    const rounded = refused('9007199254740993', '-9007199254740993', '9007199254740993.0');
    await expectValues(await query(number), rounded);
    await expectValues(await query(integer), {
      ...{ '9007199254740991': 2 ** 53 - 1, '9007199254740992': 2 ** 53, '2.0': 2, '0': 0 },
      ...rounded,
      ...refused('1.5', '1.00000000000000000001', '1e-999', '1e23'),
    });
  });

  it('makes booleans of 0, 1, true and false, but not of any text', async () => {
    await expectValues(await query(boolean), {
      ...{ 0: false, 1: true, true: true, false: false, '': undefined },
      ...refused('yes', 2),
    });
  });

  const unions = [
    ['a type list', { type: ['integer', 'null'] }, { 1: 1, '': null, null: null, x: REFUSED }],
    ['a type list with string', { type: ['integer', 'string'] }, { '01': '01' }],
    ['an enum', { enum: [1, '2', true] }, { 1: 1, 2: '2', true: true, 3: REFUSED }],
    ['a const', { const: 5 }, { 5: 5, 6: REFUSED }],
    ['allOf and $ref', { allOf: [ref('Id'), { minimum: 2 }] }, { 2: 2, 1: REFUSED }],
    ['anyOf', { anyOf: [{ const: 'all' }, integer] }, { all: 'all', 3: 3 }],
    ['a format beside a number', { oneOf: [{ type: 'string', format: 'uuid' }, integer] }, { 7: 7 }],
    ['one value or a list', { oneOf: [integer, arrayOf(integer)] }, { 1: 1, '1&v=2': [1, 2] }],
    ['a tuple', { type: 'array', prefixItems: [string, boolean], items: integer }, { '1&v=1&v=1': ['1', true, 1] }],
  ];
  for (const [name, schema, cases] of unions) {
    it(`converts by ${name}`, async () => expectValues(await query(schema), cases));
  }

  it('leaves an absent value absent, and gives each request its own copy of a default', async () => {
    const parameters = [
      { in: 'query', name: 'constructor', schema: integer },
      { in: 'query', name: 'tags', schema: { ...arrayOf(string), default: ['a'] } },
    ];
    const send = await serve({ parameters }, (ctx) => ({ ...ctx.queryParams }));

    (await send('')).tags.push('b');

    expect(await send('')).to.eql({ tags: ['a'] });
  });

  it('gives a required parameter no default', async () => {
    expect(await (await query({ ...integer, default: 1 }, { required: true }))('')).to.equal(REFUSED);
  });

  const styles = [
    ['path', 'simple', false, '1,2', 'R,1,G,2'],
    ['path', 'simple', true, '1,2', 'R=1,G=2'],
    ['path', 'label', false, '.1,2', '.R,1,G,2'],
    ['path', 'label', true, '.1.2', '.R=1.G=2'],
    ['path', 'matrix', false, ';a=1,2', ';o=R,1,G,2'],
    ['path', 'matrix', true, ';a=1;a=2', ';R=1;G=2'],
    ['query', 'form', false, 'a=1,2', 'o=R,1,G,2'],
    ['query', 'form', true, 'a=1&a=2', 'R=1&G=2'],
    ['query', 'spaceDelimited', false, 'a=1%202', 'o=R+1+G+2'],
    ['query', 'pipeDelimited', false, 'a=1|2', 'o=R%7C1%7CG%7C2'],
    ['query', 'deepObject', true, 'a[]=1&a[]=2', 'o[R]=1&o%5BG%5D=2'],
  ];
  for (const [place, style, explode, list, object] of styles) {
    it(`reads arrays and objects in the ${style} style, with explode ${explode}`, async () => {
      const common = { in: place, style, explode, required: true };
      const parameters = [
        { ...common, name: 'a', schema: arrayOf(integer) },
        { ...common, name: 'o', schema: color },
      ];
      const inPath = place === 'path';
      const pick = (ctx) => ({ ...ctx.pathParams, ...ctx.queryParams });
      const send = await serve({ parameters }, pick, { path: inPath ? ':a/:o' : '' });

      expect(await send(inPath ? `${list}/${object}` : `?${list}&${object}`)).to.eql({ a: [1, 2], o: { R: 1, G: 2 } });
    });
  }

  it('makes an array of one value, and splits only where the style says', async () => {
    await expectValues(await query(arrayOf(string)), { a: ['a'], 'a,b': ['a,b'] });
    await expectValues(await query(arrayOf(string), { explode: false }), {
      ...{ '': [], a: ['a'], 'a%2Cb,c+d': ['a,b', 'c d'], 'a%2Cb': ['a', 'b'] },
    });
  });

  it('reads a recursive deepObject', async () => {
    const send = await query(ref('Tree'), { style: 'deepObject' });

    expect(await send('?v[id]=1&v[children][0][id]=2&v[children][999999999][id]=3')).to.eql({
      id: 1,
      children: [{ id: 2 }, { id: 3 }],
    });
    expect(await send('?v[id]=1&v[id][x]=2')).to.equal(REFUSED);
  });

  it("keeps a client's keys away from prototypes", async () => {
    const send = await query({ type: 'object' }, { style: 'deepObject' });

    const value = await send('?v[__proto__][x]=1&v[constructor][prototype][x]=1');

    expect(Object.keys(value)).to.eql(['__proto__', 'constructor']);
    expect(value.x).to.equal(undefined);
    expect({}).not.to.have.property('x');
  });

  it('parses a JSON parameter, and checks it as written', async () => {
    const send = await query(undefined, { content: { 'application/json': { schema: color } } });

    await expectValues(send, { '{"R":1}': { R: 1 }, ...refused('{"R":"1"}', '{') });
  });

  it('converts headers, whatever their letter case, and cookies', async () => {
    const parameters = [
      { in: 'header', name: 'X-Ids', required: true, schema: arrayOf(integer) },
      { in: 'cookie', name: 'dark', schema: boolean },
    ];
    const send = await serve({ parameters }, (ctx) => [ctx.headers['x-ids'], ctx.cookies.dark]);

    expect(await send('', { headers: { 'x-IDS': '1, 2', cookie: 'dark=1' } })).to.eql([[1, 2], true]);
  });

  it('converts a form by its schema and encoding', async () => {
    const schema = objectOf({ n: integer, ids: arrayOf(integer), color, on: { ...boolean, default: false } });
    const send = await body('application/x-www-form-urlencoded', { schema, encoding: { ids: { explode: false } } });

    for (const written of ['color={"R":1}', 'color[R]=1', 'R=1']) {
      const form = new URLSearchParams(`n=1&ids=2,3&${written}`);
      expect(await send('', { body: form })).to.eql({ n: 1, ids: [2, 3], color: { R: 1 }, on: false });
    }
  });

  it('converts a form by the alternative that it fits', async () => {
    const oneOf = [
      objectOf({ kind: { const: 'text' }, v: string }),
      objectOf({ kind: { const: 'count' }, v: integer }),
    ];
    const send = await body('application/x-www-form-urlencoded', { schema: { oneOf } });

    expect(await send('', { body: new URLSearchParams('kind=text&v=1') })).to.include({ v: '1' });
    expect(await send('', { body: new URLSearchParams('kind=count&v=1') })).to.include({ v: 1 });
  });

  it('makes an array of one uploaded file, and parses a JSON field', async () => {
    const schema = objectOf({ files: arrayOf({ type: 'string', format: 'binary' }), color });
    const send = await body('multipart/form-data', { schema });
    const form = new FormData();
    form.set('files', new File(['x'], 'a.txt'));
    form.set('color', '{"R":1}');

    const seen = await send('', { body: form });

    expect(seen.files.map(({ name }) => name)).to.eql(['a.txt']);
    expect(seen.color).to.eql({ R: 1 });
  });

  it('converts a JSON body only with coerceBody', async () => {
    const init = { headers: { 'content-type': 'application/json' }, body: '{"id":"1","children":[{"id":"2"}]}' };
    const strict = await body('application/json', { schema: ref('Tree') });
    const lenient = await body('application/json', { schema: ref('Tree') }, { coerceBody: true });

    expect(await strict('', init)).to.equal(REFUSED);
    expect(await lenient('', init)).to.eql({ id: 1, children: [{ id: 2 }] });
  });
});
