import { expect } from 'chai';
import { getContent, property, REQUIRED } from 'mortise/openapi';
import { z } from 'zod';
import { judgeOf, ref } from './components.js';
import { faultsOf, serveOne } from './support.js';

const Span = z
  .object({ from: z.number(), to: z.number(), unit: z.string().default('m') })
  .refine(({ from, to }) => from < to, { error: 'must come after from', path: ['to'] });
const good = { from: 1, to: 9, admin: true };
const bad = { from: 9, to: 1, admin: true };
const output = { from: 1, to: 9, unit: 'm' };

class Trip {
  @property({ [REQUIRED]: true }) name: string;
  @property({}, { model: Span }) span: unknown;
  @property({ nullable: true }, { model: Span }) rest: unknown;
}

describe('a Standard Schema inside a value', () => {
  const places: Record<string, [schema: unknown, wrap: (span) => unknown, pointer: string]> = {
    'the items of an array': [getContent({ mediaType: 'a/b', model: [Span] })['a/b'].schema, (span) => [span], '/0'],
    'a tuple': [{ prefixItems: [true, Span] }, (span) => ['a', span], '/1'],
    "a class model's property": [Trip, (span) => ({ name: 'a', span }), '/span'],
    'a nullable property': [Trip, (rest) => ({ name: 'a', rest }), '/rest'],
    'a branch of anyOf': [{ anyOf: [{ type: 'string' }, Span] }, (span) => span, ''],
    'a branch of oneOf': [{ oneOf: [Span, { type: 'string' }] }, (span) => span, ''],
    "a map's values": [{ additionalProperties: Span }, (span) => ({ 'a/b': span }), '/a~1b'],
    'a pattern of names': [{ patternProperties: { '^x': Span } }, (x1) => ({ x1, y: bad }), '/x1'],
    allOf: [{ allOf: [Span, { type: 'object' }] }, (span) => span, ''],
    then: [{ if: { required: ['from'] }, then: Span }, (span) => span, ''],
    dependentSchemas: [{ dependentSchemas: { from: Span } }, (span) => span, ''],
    unevaluatedProperties: [
      { anyOf: [{ properties: { a: true } }, { required: ['c'] }], unevaluatedProperties: Span },
      (b) => ({ a: bad, b }),
      '/b',
    ],
    unevaluatedItems: [{ allOf: [{ prefixItems: [true] }], unevaluatedItems: Span }, (span) => [bad, span], '/1'],
  };
  for (const [name, [schema, wrap, pointer]] of Object.entries(places)) {
    it(`refines, strips and fills in ${name}`, async () => {
      const judge = await judgeOf(schema);
      expect(await judge(wrap(bad))).to.deep.equal([`${pointer}/to must come after from`]);
      expect(await judge(wrap(good))).to.deep.equal({ body: wrap(output) });
    });
  }

  it('takes null where it is nullable, and leaves the class around it to strip the rest', async () => {
    const judge = await judgeOf(Trip);
    expect(await judge({ name: 'a', rest: null, x: 1 })).to.deep.equal({ body: { name: 'a', rest: null } });
  });

  it("is required and kept with Zod's `readonly()`, which is not `readOnly`", async () => {
    const mark = { readOnly: true };
    class Post {
      @property({ [REQUIRED]: true }, { model: z.array(z.string()).readonly() }) tags: unknown;
      @property({ [REQUIRED]: true }, { model: z.number().readonly().meta(mark) }) id: unknown;
      @property({ [REQUIRED]: true }, { model: z.number().meta(mark).readonly() }) version: unknown;
    }
    const judge = await judgeOf(Post);
    expect(await judge({ tags: ['a'], id: 1, version: 1 })).to.deep.equal({ body: { tags: ['a'] } });
    expect(await judge({})).to.deep.equal(['/tags is required']);
  });

  it('gives a readOnly property neither its output nor its default', async () => {
    class Post {
      @property({ readOnly: true }, { model: z.number().default(0).transform(String) }) views: unknown;
    }
    const judge = await judgeOf(Post);
    expect(await judge({})).to.deep.equal({ body: {} });
    expect(await judge({ views: 9 })).to.deep.equal({ body: {} });
  });

  it('takes the output of only the first branch of an anyOf that passes', async () => {
    const anyOf = [z.object({ a: z.number() }), z.object({ b: z.number() })];
    expect(await (await judgeOf({ anyOf }))({ a: 1, b: 2 })).to.deep.equal({ body: { a: 1 } });
  });

  it('keeps a change by a later part of an allOf, where the first makes none', async () => {
    const allOf = [z.object({ a: z.string() }), z.object({ a: z.string().trim() })];
    expect(await (await judgeOf({ allOf }))({ a: ' b ' })).to.deep.equal({ body: { a: 'b' } });
  });

  it('does not run as additionalProperties on a declared property', async () => {
    const judge = await judgeOf({ properties: { name: { type: 'string' } }, additionalProperties: Span });
    expect(await judge({ name: 'a', b: good })).to.deep.equal({ body: { name: 'a', b: output } });
  });

  it('leaves no rejection unhandled when a later model throws', async () => {
    const unhandled: unknown[] = [];
    const note = (error: unknown) => unhandled.push(error);
    const fail = () => {
      throw new Error('The database is down.');
    };
    const prefixItems = [z.string().refine(async () => fail()), z.string().refine(fail)];
    process.prependListener('unhandledRejection', note);
    const status = await (await judgeOf({ prefixItems }))(['a', 'b']);
    process.off('unhandledRejection', note);
    expect([status, unhandled]).to.deep.equal([500, []]);
  });

  it('lists its faults together with those around it', async () => {
    expect(await (await judgeOf(Trip))({ span: bad })).to.deep.equal([
      '/name is required',
      '/span/to must come after from',
    ]);
  });

  it('is not held to its JSON Schema, which takes less than it does', async () => {
    const prefixItems = [
      z.coerce.number(),
      z.number().catch(0),
      z.preprocess(String, z.string()),
      z.string().trim().max(1),
    ];
    expect(await (await judgeOf({ prefixItems }))(['7', 'x', 5, ' a '])).to.deep.equal({ body: [7, 0, '5', 'a'] });
  });

  it('gives an absent property its default, and nothing else', async () => {
    const properties = {
      a: z.number().default(1),
      b: z
        .string()
        .default('xy')
        .transform((text) => text.length),
      c: z.coerce.string(),
    };
    expect(await (await judgeOf({ properties }))({})).to.deep.equal({ body: { a: 1, b: 2 } });
  });

  it('runs once for each value, also when it is asynchronous or stands there twice', async () => {
    const seen: string[] = [];
    const Name = z
      .string()
      .refine(async (name) => (seen.push(name), Promise.resolve(name !== 'root')), 'is taken')
      .transform((name) => `${name}!`);
    const judge = await judgeOf({ allOf: [{ items: Name }, { items: { anyOf: [{ type: 'number' }, Name] } }] });
    expect(await judge(['a', 'b'])).to.deep.equal({ body: ['a!', 'b!'] });
    expect(await judge(['c', 'root'])).to.deep.equal(['/1 is taken']);
    expect(seen).to.deep.equal(['a', 'b', 'c', 'root']);
  });

  it('answers 500 when it throws, whatever else is still running', async () => {
    const fail = () => {
      throw new Error('Broken.');
    };
    const prefixItems = [z.any().refine(async () => Promise.resolve().then(fail)), z.any().refine(fail)];
    expect(await (await judgeOf({ prefixItems }))([1, 2])).to.equal(500);
  });

  it('keeps what the schemas beside it declare', async () => {
    const Named = z.object({ name: z.string().trim() });
    const judge = await judgeOf({ allOf: [Span, Named, { properties: { note: { type: 'string' }, more: Span } }] });
    expect(await judge({ ...good, name: ' a ', note: 'b', more: good })).to.deep.equal({
      body: { ...output, name: 'a', note: 'b', more: output },
    });
  });

  it('counts its properties as evaluated', async () => {
    const judge = await judgeOf({ allOf: [Span], unevaluatedProperties: false });
    expect(await judge({ from: 1, to: 9 })).to.deep.equal({ body: output });
    expect(await judge(good)).to.deep.equal(['/admin is not allowed']);
  });

  it('leaves no trace of a branch that it refuses', async () => {
    class Plain {
      @property() name: string;
    }
    const judge = await judgeOf({ anyOf: [Trip, Plain] });
    expect(await judge({ name: 'a', span: good, rest: bad })).to.deep.equal({ body: { name: 'a' } });
    expect(await judge({ name: 'a', span: good })).to.deep.equal({ body: { name: 'a', span: output } });
  });

  it('is reached deep in a tree whose branches overlap', async () => {
    const branch = (name) => ({ properties: { child: ref('Tree'), [name]: Span } });
    const judge = await judgeOf(ref('Tree'), { Tree: { anyOf: [branch('a'), branch('b')] } });
    const deep = (span) => Array.from({ length: 40 }).reduce((child) => ({ child }), { a: span, b: span });
    expect(await judge(deep(good))).to.deep.equal({ body: deep(output) });
    expect((await judge(deep(bad)))[0]).to.match(/^(\/child)+.* must come after from$/);
  });

  it('counts the branches of oneOf by what it really takes', async () => {
    const judge = await judgeOf({
      oneOf: [z.number().refine((n) => n < 5), z.number().refine((n) => n > 3), z.coerce.string().max(0)],
    });
    expect(await judge(1)).to.deep.equal({ body: 1 });
    expect((await judge(4))[0]).to.match(/^must match exactly one schema in oneOf.* but matches several/);
    expect(await (await judgeOf({ oneOf: [z.coerce.string(), z.number()] }))(1)).to.deep.equal({ body: 1 });
  });

  it('refines the names of properties, and leaves them as they are', async () => {
    const Name = z
      .string()
      .toUpperCase()
      .refine((name) => name !== 'ROOT', 'is taken');
    const judge = await judgeOf({ propertyNames: Name });
    expect([await judge({ a: 1 }), await judge({ root: 1 })]).to.deep.equal([{ body: { a: 1 } }, ['/root is taken']]);
  });

  it('counts for contains only the items that it takes, and leaves them as they are', async () => {
    const judge = await judgeOf({ contains: Span, minContains: 2 });
    expect(await judge([good, bad, 1])).to.deep.equal(['must contain at least 2 valid item(s)']);
    expect(await judge([good, bad, good])).to.deep.equal({ body: [good, bad, good] });
  });

  it('is judged by its JSON Schema under not', async () => {
    const judge = await judgeOf({ not: z.string() });
    expect([await judge(1), await judge('a')]).to.deep.equal([{ body: 1 }, ['must NOT be valid']]);
  });

  it('may be of any library', async () => {
    const validate = (value) =>
      value > 0 ? { value: -value } : { issues: [{ message: 'is low', path: [{ key: 'n' }] }] };
    const jsonSchema = { input: () => ({ type: 'number' }), output: () => ({ type: 'number' }) };
    const judge = await judgeOf({ items: { '~standard': { version: 1, vendor: 'other', validate, jsonSchema } } });
    expect([await judge([1]), await judge([1, 0])]).to.deep.equal([{ body: [-1] }, ['/1/n is low']]);
  });

  it('runs in a form, a multipart body and a parameter', async () => {
    const Even = z
      .number()
      .refine((n) => n % 2 === 0, 'must be even')
      .transform((n) => n / 2);
    const media = { schema: { type: 'object', properties: { n: Even } } };
    const { fetch, seen } = await serveOne({
      parameters: [{ in: 'query', name: 'q', schema: { type: 'array', items: Even } }],
      requestBody: { content: { 'application/x-www-form-urlencoded': media, 'multipart/form-data': media } },
    });
    for (const body of [new URLSearchParams(), new FormData()]) {
      body.set('n', '3');
      expect(await faultsOf(fetch('/?q=2&q=1', { method: 'POST', body }))).to.deep.equal([
        'query /q/1 must be even',
        'body /n must be even',
      ]);
      body.set('n', '8');
      await fetch('/?q=2&q=4', { method: 'POST', body });
      expect([seen.at(-1).queryParams.q, { ...(seen.at(-1).body as object) }]).to.deep.equal([[1, 2], { n: 4 }]);
    }
  });
});
