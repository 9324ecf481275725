import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { expect } from 'chai';
import fc from 'fast-check';
import { answer, contract } from 'mortise/contract';
import { OpenapiModule, property, REQUIRED } from 'mortise/openapi';
import { ValidationModule } from 'mortise/validation';
import * as v from 'valibot';
import { z } from 'zod';
import { faultsOf, json } from '../support.js';
import { serveContract } from './support.js';

const required = { [REQUIRED]: true };

class Params {
  @property({ ...required, type: 'integer' }) id!: number;
  @property(required) slug!: string;
}
class Range {
  @property(required) min!: number;
  @property() label?: string;
}
class Query {
  @property(required) search!: string;
  @property(required, { array: String }) tags!: string[];
  @property() exact?: boolean;
  @property() since?: Date;
  @property() range?: Range;
}
class Trace {
  @property({ ...required, type: 'integer' }) 'X-Attempt'!: number;
}
class Line {
  @property(required) text!: string;
  @property(required) at!: Date;
}
class Note {
  @property(required) title!: string;
  @property({ ...required, type: 'number', nullable: true }) score!: number | null;
  @property(required, { array: Line }) lines!: Line[];
  @property() views?: bigint;
}
class Missing {
  @property(required) reason!: string;
}

const valibot = <T extends v.ObjectEntries>(entries: T) => toStandardJsonSchema(v.object(entries));

const LIBRARIES = {
  Zod: {
    params: z.object({ id: z.number().int(), slug: z.string() }),
    query: z.object({
      search: z.string(),
      tags: z.array(z.string()),
      exact: z.boolean().optional(),
      since: z.date().optional(),
      range: z.object({ min: z.number(), label: z.string().optional() }).optional(),
    }),
    headers: z.object({ 'X-Attempt': z.number().int() }),
    note: z.object({
      title: z.string(),
      score: z.number().nullable(),
      lines: z.array(z.object({ text: z.string(), at: z.date() })),
      views: z.bigint().optional(),
    }),
    missing: z.object({ reason: z.string() }),
  },
  Valibot: {
    params: valibot({ id: v.pipe(v.number(), v.integer()), slug: v.string() }),
    query: valibot({
      search: v.string(),
      tags: v.array(v.string()),
      exact: v.optional(v.boolean()),
      since: v.optional(v.date()),
      range: v.optional(v.object({ min: v.number(), label: v.optional(v.string()) })),
    }),
    headers: valibot({ 'X-Attempt': v.pipe(v.number(), v.integer()) }),
    note: valibot({
      title: v.string(),
      score: v.nullable(v.number()),
      lines: v.array(v.object({ text: v.string(), at: v.date() })),
      views: v.optional(v.bigint()),
    }),
    missing: valibot({ reason: v.string() }),
  },
  ArkType: {
    params: type({ id: 'number.integer', slug: 'string' }),
    query: type({
      search: 'string',
      tags: 'string[]',
      'exact?': 'boolean',
      'since?': 'Date',
      'range?': { min: 'number', 'label?': 'string' },
    }),
    headers: type({ 'X-Attempt': 'number.integer' }),
    note: type({
      title: 'string',
      score: 'number | null',
      lines: type({ text: 'string', at: 'Date' }).array(),
      'views?': 'bigint',
    }),
    missing: type({ reason: 'string' }),
  },
  'class models': { params: Params, query: Query, headers: Trace, note: Note, missing: Missing },
};

const AWKWARD = [
  '',
  ' ',
  'null',
  'true',
  '0',
  'a,b',
  'a/b',
  '%2F',
  '%',
  '+',
  'a&b=c',
  '[]',
  '{"a":1}',
  '__proto__',
  '#?',
];
const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string(), fc.constantFrom(...AWKWARD));
// JSON has no negative zero. An integer past the safe range is refused unless it is a bigint.
const number = fc
  .oneof(fc.double({ noNaN: true, min: -1e15, max: 1e15 }), fc.maxSafeInteger(), fc.constantFrom(1e21, -1.5e300))
  .map((value) => value + 0);
const date = fc.date({ noInvalidDate: true, min: new Date('0000-01-01'), max: new Date('9999-12-31') });
const record = (fields, ...requiredKeys: string[]) => fc.record(fields, { requiredKeys, noNullPrototype: true });
const noteOf = (strings: fc.Arbitrary<string>) =>
  record(
    {
      title: strings,
      score: fc.option(number),
      lines: fc.array(record({ text: strings, at: date }, 'text', 'at'), { maxLength: 4 }),
      views: fc.bigInt(),
    },
    'title',
    'score',
    'lines',
  );
const inputOf = (strings: fc.Arbitrary<string>) =>
  fc.record({
    // A URL cannot hold these three as a segment.
    params: record({ id: fc.maxSafeInteger(), slug: text.filter((slug) => !/^\.{0,2}$/.test(slug)) }, 'id', 'slug'),
    query: record(
      {
        search: text,
        tags: fc.array(text, { maxLength: 4 }),
        exact: fc.boolean(),
        since: date,
        range: record({ min: number, label: text }, 'min'),
      },
      'search',
      'tags',
    ),
    headers: record({ 'X-Attempt': fc.maxSafeInteger() }, 'X-Attempt'),
    body: noteOf(strings),
  });

const SAMPLE = {
  params: { id: 7, slug: 'a b/ü' },
  query: { search: 'x&y', tags: ['a,b', 'c'], exact: false, since: new Date(86_400_000), range: { min: 1.5 } },
  headers: { 'X-Attempt': 2 },
  body: { title: 'Hi', score: null, lines: [{ text: 'one', at: new Date(0) }], views: 2n ** 64n },
};

/** What JSON delivers of a note. */
function delivered({ lines, views, ...rest }) {
  const isExact = views !== undefined && String(Number(views)) === String(views);
  return {
    ...rest,
    lines: lines.map((line) => ({ ...line, at: line.at.toISOString() })),
    ...(views !== undefined && { views: isExact ? Number(views) : views }),
  };
}

for (const [name, { note, missing, ...parameters }] of Object.entries(LIBRARIES)) {
  const write = (mediaType?: string) =>
    contract({
      method: 'POST',
      path: 'notes/:id/:slug',
      ...parameters,
      body: note,
      ...(mediaType && { mediaType }),
      responses: { 404: missing, 201: note },
    } as never);

  describe(`a contract of ${name}`, () => {
    it('gives the handler what was sent, and the client what was answered, with the declared status', async () => {
      const { call, seen } = await serveContract(write(), ({ body }) => body);
      const result = await call(SAMPLE);
      expect(seen).to.deep.equal([SAMPLE]);
      expect(result.status).to.equal(201);
      expect(result.body).to.deep.equal(delivered(SAMPLE.body));
    });

    it('sends only what a response declares, at any depth and for any status', async () => {
      const { call } = await serveContract(write(), ({ params, body }) =>
        params.id === 7
          ? { ...body, hash: 'secret', lines: [{ ...body.lines[0], hash: 'secret' }] }
          : answer(404, { reason: 'Gone.', sql: 'select' }),
      );
      expect((await call(SAMPLE)).body).to.deep.equal(delivered(SAMPLE.body));
      const absent = await call({ ...SAMPLE, params: { id: 8, slug: 'x' } });
      expect([absent.status, absent.body]).to.deep.equal([404, { reason: 'Gone.' }]);
    });

    it('refuses each wrong part, and says where', async () => {
      const { fetch, seen } = await serveContract(write());
      const body = { title: 1, score: 1, lines: [{ text: '', at: '2023-02-30T00:00:00Z' }] };
      const faults = await faultsOf(fetch('/notes/1.5/x?exact=maybe&since=soon', json(body)));
      expect(faults.map((fault) => fault.split(' ', 2).join(' '))).to.have.members([
        ...['path /id', 'query /search', 'query /exact', 'query /since', 'header /x-attempt'],
        ...['body /title', 'body /lines/0/at'],
      ]);
      expect(seen).to.deep.equal([]);
    });

    it('is documented', async () => {
      const { fetch } = await serveContract(write(), undefined, undefined, {
        imports: [ValidationModule, OpenapiModule],
      });
      const { post } = (await (await fetch('/openapi.json')).json()).paths['/notes/{id}/{slug}'];
      expect(
        post.parameters.map((one) => `${one.in} ${one.name}${one.required ? '' : '?'} ${one.style ?? ''}`.trim()),
      ).to.have.members([
        ...['path id', 'path slug', 'query search', 'query tags', 'query exact?', 'query since?'],
        ...['query range? deepObject', 'header X-Attempt'],
      ]);
      expect(post.requestBody.required).to.equal(true);
      expect(post.responses).to.have.keys('201', '404');
      expect(post.responses[201].content['application/json'].schema).to.have.property('$ref');
    });

    for (const mediaType of ['application/json', 'application/x-www-form-urlencoded', 'multipart/form-data']) {
      it(`carries random parameters and bodies there and back, as ${mediaType}`, async function () {
        this.timeout(30_000);
        const { call, seen } = await serveContract(write(mediaType), ({ body }) => body);
        // `FormData` itself rewrites line breaks.
        const strings = mediaType.startsWith('multipart') ? text.filter((one) => !/[\r\n]/.test(one)) : text;
        const survives = fc.asyncProperty(inputOf(strings), async (input) => {
          const result = await call(input);
          expect(seen.pop()).to.deep.equal({ ...input });
          expect(result.body).to.deep.equal(delivered(input.body as never));
        });
        await fc.assert(survives, { seed: 15, numRuns: mediaType.endsWith('json') ? 100 : 40 });
      });
    }
  });
}
