import { expect } from 'chai';
import fc from 'fast-check';
import { getParams, property } from 'mortise/openapi';
import {
  arrayOf,
  boolean,
  FORM,
  integer,
  MULTIPART,
  number,
  objectOf,
  serveJson,
  serveValues,
  string,
  toFormData,
} from './forms-support.js';

const REFUSED = Symbol('refused');
const ABSENT = undefined;

/** The integer that decimal text stands for, worked out with no floating point. */
function exactInteger(text: string): bigint | undefined {
  const [, sign, whole, fraction = '', exponent = '0'] = /^([+-]?)(\d*)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  const shift = Number(exponent) - fraction.length;
  const [digits, scale] = [BigInt(sign + whole + fraction), 10n ** BigInt(Math.abs(shift))];
  if (shift >= 0) return digits * scale;
  return digits % scale === 0n ? digits / scale : undefined;
}

const isSafe = (value: bigint) => Number.isSafeInteger(Number(value));
const BOOLEANS = new Map(Object.entries({ true: true, 1: true, on: true, false: false, 0: false, off: false }));

/** What docs/parameters.md allows the handler to see for one text, by its type. */
const OUTCOMES = {
  text: (text) => [text],
  filled: (text) => [text === '' ? ABSENT : text],
  flag: (text) => [text === '' ? ABSENT : (BOOLEANS.get(text) ?? REFUSED)],
  count(text) {
    const exact = exactInteger(text);
    if (exact === undefined) return [text === '' ? ABSENT : REFUSED];
    if (isSafe(exact)) return [Number(exact)];
    return String(Number(exact)) === String(exact) ? [Number(exact), REFUSED] : [REFUSED];
  },
  big: (text) => [text === '' ? ABSENT : (exactInteger(text) ?? REFUSED)],
  size(text) {
    if (text === '') return [ABSENT];
    if (!/^[+-]?(\d+(\.\d+)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) return [REFUSED];
    if (Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER) return [Number(text)];
    return exactInteger(String(Number(text))) === exactInteger(text) ? [Number(text)] : [REFUSED];
  },
};

class Big {
  @property() id: bigint;
}

const digits = (max: number) => fc.stringMatching(new RegExp(`^[0-9]{1,${max}}$`));
const numeral = fc.oneof(
  fc.bigInt({ min: -50n, max: 50n }).map((offset) => String(2n ** 53n + offset)),
  fc
    .tuple(
      fc.constantFrom('', '-'),
      fc.bigInt({ min: 0n, max: 10n ** 22n }).chain((value) => fc.nat(22).map((cut) => value / 10n ** BigInt(cut))),
      fc.oneof(
        fc.constantFrom('', '', '.0', '.00000000000000000001'),
        digits(3).map((text) => `.${text}`),
      ),
      fc.constantFrom('', '', '', 'e2', 'E+21', 'e-3'),
    )
    .map((pieces) => pieces.join('')),
);
const anyText = fc.oneof(
  numeral,
  fc.constantFrom(
    '',
    ' ',
    'on',
    'off',
    'true',
    'True',
    '0',
    '1',
    '-0',
    '007',
    'null',
    'a,b',
    '%2C',
    '+',
    '[1]',
    '{"a":1}',
    '"a"',
  ),
  fc.string({ unit: 'grapheme', maxLength: 6 }),
);

describe('the conversion of any text', () => {
  it('alters a parameter or a form value only as documented', async function () {
    this.timeout(60_000);
    const big = getParams('query', false, Big, 'id')[0].schema;
    const scalars = {
      text: string,
      filled: { ...string, minLength: 1 },
      flag: boolean,
      count: integer,
      size: number,
      big,
    };
    const lists = Object.entries(scalars).map(([name, schema]) => [`${name}s`, arrayOf(schema)]);
    const properties = { ...scalars, ...Object.fromEntries(lists), in: objectOf(scalars) };
    const parameters = ['query', 'cookie'].flatMap((place) =>
      Object.entries(properties).map(([name, schema]) => ({ in: place, name, schema })),
    );
    const media = { schema: objectOf(properties) };
    const send = await serveValues(
      { parameters, requestBody: { content: { [FORM]: media, [MULTIPART]: media } } },
      (ctx) => ({
        ...ctx.queryParams,
        ...ctx.cookies,
        ...ctx.body,
      }),
    );
    const ways = {
      query: (pair) => send({}, `?${new URLSearchParams([pair])}`),
      cookie: ([key, text]) => send({ headers: { cookie: `${key}=${encodeURIComponent(text)}` } }),
      form: (pair) => send({ body: new URLSearchParams([pair]) }),
      multipart: (pair) => send({ body: toFormData([pair]) }),
    };
    const spellings = {
      '#': (name, value) => ({ [name]: value }),
      '#s': (name, value) => ({ [`${name}s`]: [value] }),
      '#s[]': (name, value) => ({ [`${name}s`]: [value] }),
      '#s[3]': (name, value) => ({ [`${name}s`]: [value] }),
      'in[#]': (name, value) => ({ in: { [name]: value } }),
      'in.#': (name, value) => ({ in: { [name]: value } }),
    };
    const oneOf = (table: object) => fc.constantFrom(...Object.keys(table));

    const counts = { refused: 0, taken: 0 };
    const holds = fc.asyncProperty(
      oneOf(ways),
      oneOf(spellings),
      oneOf(scalars),
      anyText,
      async (way, key, name, text) => {
        const seen = await ways[way]([key.replace('#', name), text]);
        const allowed = OUTCOMES[name](text).map((value) =>
          value === REFUSED ? value : value === ABSENT ? {} : spellings[key](name, value),
        );
        expect(allowed).to.deep.include(seen.faults ? REFUSED : seen);
        counts[seen.faults ? 'refused' : 'taken']++;
      },
    );
    await fc.assert(holds, { seed: 14, numRuns: 600 });
    expect(Math.min(counts.refused, counts.taken), 'the rarer verdict').to.be.above(100);
  });

  it("keeps JSON's integers exact, and the strings around them untouched", async function () {
    this.timeout(60_000);
    const json = await serveJson(objectOf({ note: string, count: integer, big: Big }));
    const note = fc
      .array(fc.oneof(numeral, fc.constantFrom('"', '\\', ':', ',')), { maxLength: 5 })
      .map((all) => all.join(''));
    const holds = fc.asyncProperty(note, numeral, fc.boolean(), async (note, text, isBig) => {
      const seen = await json(`{"note":${JSON.stringify(note)},${isBig ? `"big":{"id":${text}}` : `"count":${text}`}}`);
      const allowed = OUTCOMES[isBig ? 'big' : 'count'](text).map((value) =>
        value === REFUSED ? value : { note, ...(isBig ? { big: { id: value } } : { count: value }) },
      );
      expect(allowed).to.deep.include(seen.faults ? REFUSED : seen);
    });
    await fc.assert(holds, { seed: 14, numRuns: 300 });
  });
});
