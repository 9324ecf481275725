import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'chai';
import fc from 'fast-check';
import { featureModule } from 'mortise';
import { HttpServer } from 'mortise/http';
import { OpenapiModule, OPERATION } from 'mortise/openapi';
import { defineRoute, ROUTES } from 'mortise/routing';
import { ValidationModule } from 'mortise/validation';
import { start } from '../../support/http.js';

/** A row as a handler gives it, what shaping must leave of it, and what is left when only secrets are taken out. */
interface Sample {
  row: unknown;
  shaped: unknown;
  redacted: unknown;
}
interface Case {
  schema: object;
  samples: fc.Arbitrary<Sample>;
}

const SEED = 14;
const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string(), fc.constantFrom('\ud800', '"\\', '\u2028\n'));
const same = (schema, values): Case => ({
  schema,
  samples: values.map((row) => ({ row, shaped: row, redacted: row })),
});
const eachView = (build: (view: keyof Sample) => unknown): Sample => ({
  row: build('row'),
  shaped: build('shaped'),
  redacted: build('redacted'),
});

const SCALARS = [
  same({ type: 'string' }, text),
  same({ type: 'integer' }, fc.maxSafeInteger()),
  same({ type: 'number' }, fc.double({ noNaN: true, noDefaultInfinity: true })),
  same({ type: 'boolean' }, fc.boolean()),
  same({ type: 'string' }, fc.date({ noInvalidDate: true, min: new Date(-1e12), max: new Date(3e14) })),
  same({}, fc.jsonValue({ maxDepth: 2 })),
];

function objectCase(fields: [string, Case, string][], form: string, tag?: string): Case {
  const entries = fields.map(([key, { schema }, role]) => [
    key,
    role === 'secret' ? { ...schema, writeOnly: true } : schema,
  ]);
  const declared = [
    ...entries.filter((_, index) => fields[index]![2] !== 'undeclared'),
    ...(tag ? [['tag', { const: tag }]] : []),
  ];
  const required = [...fields.filter(([, , role]) => role === 'required').map(([key]) => key), ...(tag ? ['tag'] : [])];
  const part = (some) => ({ type: 'object', properties: Object.fromEntries(some) });
  const schema = form === 'allOf' ? { allOf: [part(declared.slice(0, 1)), part(declared.slice(1))] } : part(declared);
  const values = fields.map(([, { samples }, role]) =>
    role === 'optional' ? fc.option(samples, { nil: undefined }) : samples,
  );
  const samples = fc.tuple(...values).map((drawn) => {
    const view = (name: keyof Sample, without: string[]) =>
      Object.fromEntries([
        ...fields.flatMap(([key, , role], index) => {
          const value = drawn[index]?.[role === 'undeclared' ? 'row' : name];
          return without.includes(role) || !drawn[index] ? [] : [[key, value]];
        }),
        ...(tag ? [['tag', tag]] : []),
      ]);
    const plain = Object.freeze(view('row', []));
    const instance = Object.freeze(Object.create(class {}.prototype, Object.getOwnPropertyDescriptors(plain)));
    const row = { toJSON: { toJSON: () => plain }, instance }[form] ?? plain;
    return { row, shaped: view('shaped', ['secret', 'undeclared']), redacted: view('redacted', ['secret']) };
  });
  return { schema: { ...schema, required }, samples };
}

const { any: cases } = fc.letrec<{ any: Case }>((tie) => {
  const fields = fc.uniqueArray(
    fc.tuple(
      fc.constantFrom('a', 'b', 'id', 'password', 'constructor', 'a/~"', 'é', ''),
      tie('any'),
      fc.constantFrom('required', 'optional', 'secret', 'undeclared'),
    ),
    { selector: ([key]) => key, maxLength: 4 },
  );
  const form = fc.constantFrom('plain', 'allOf', 'instance', 'toJSON');
  const any: fc.Arbitrary<Case> = fc.oneof(
    { maxDepth: 3, depthSize: 'large' },
    fc.constantFrom(...SCALARS),
    { weight: 3, arbitrary: fc.tuple(fields, form).map(([some, how]) => objectCase(some, how)) },
    tie('any').map(({ schema, samples }) => ({
      schema: { type: 'array', items: schema },
      samples: fc.array(samples, { maxLength: 3 }).map((items) => eachView((view) => items.map((item) => item[view]))),
    })),
    fc.tuple(tie('any'), tie('any')).map((pair) => ({
      schema: { type: 'array', prefixItems: pair.map(({ schema }) => schema) },
      samples: fc
        .tuple(...pair.map(({ samples }) => samples))
        .map((items) => eachView((view) => items.map((item) => item[view]))),
    })),
    tie('any').map(({ schema, samples }) => ({
      schema: { type: 'object', additionalProperties: schema },
      samples: fc
        .array(fc.tuple(text, samples), { maxLength: 3 })
        .map((entries) => eachView((view) => Object.fromEntries(entries.map(([key, item]) => [key, item[view]])))),
    })),
    tie('any').map(({ schema, samples }) => ({
      schema: { anyOf: [schema, { type: 'null' }] },
      samples: fc.oneof(samples, fc.constant(eachView(() => null))),
    })),
    fc.tuple(fields, fields, form).map(([left, right, how]) => {
      // Each branch has names of its own, since what one branch hides is also hidden where another does not name it.
      const renamed = right.map(([key, ...rest]) => [`${key}_`, ...rest]) as typeof right;
      const branches = [objectCase(left, how, 'left'), objectCase(renamed, how, 'right')];
      return {
        schema: { oneOf: branches.map(({ schema }) => schema) },
        samples: fc.oneof(...branches.map(({ samples }) => samples)),
      };
    }),
  );
  return { any };
});

describe('any answer under any schema', () => {
  const drawn = fc.sample(cases, { seed: SEED, numRuns: 120 });
  let row: unknown;

  /** Serves each case at `/<its index>`. Every other one is a component. */
  async function serve(shapeResponses: boolean) {
    class RoutesExtension {
      init() {
        return drawn.map(({ schema }, index) => {
          const used = index % 2 ? schema : { $ref: `#/components/schemas/Case${index}` };
          const responses = { 200: { description: '', content: { 'application/json': { schema: used } } } };
          const data = [OPERATION.with({ responses })];
          return defineRoute({ method: 'GET', path: String(index), handler: ({ res }) => res.sendJson(row), data });
        });
      }
    }
    @featureModule({ extensions: [{ extension: RoutesExtension, group: ROUTES }] })
    class RoutesModule {}
    const schemas = Object.fromEntries(drawn.map(({ schema }, index) => [`Case${index}`, schema]));
    const openapi = OpenapiModule.withParams({ components: { schemas } });
    const { app, logs } = await start({
      imports: [RoutesModule, openapi, ValidationModule.withParams({ shapeResponses })],
    });
    return async (path: string) => {
      const answer = await app.get(HttpServer).fetch(new Request(`http://localhost/${path}`));
      expect(answer.status, logs.join()).to.equal(200);
      return answer.text();
    };
  }

  const samplesOf = (index: number) => fc.sample(drawn[index]!.samples, { seed: SEED + index, numRuns: 5 });

  it("is shaped to the JSON of what is declared and not writeOnly, and passes the document's schema", async () => {
    const get = await serve(true);
    const ajv = new Ajv2020({ strict: false, ownProperties: true, validateSchema: false });
    ajv.addSchema(JSON.parse(await get('openapi.json')), 'document');
    for (const index of drawn.keys()) {
      const validate = ajv.compile({
        $ref: `document#/paths/~1${index}/get/responses/200/content/application~1json/schema`,
      });
      for (const sample of samplesOf(index)) {
        row = sample.row;
        const json = await get(String(index));
        expect(json, JSON.stringify(drawn[index]!.schema)).to.equal(JSON.stringify(sample.shaped));
        expect(validate(JSON.parse(json)), ajv.errorsText(validate.errors)).to.equal(true);
      }
    }
  }).timeout(20_000);

  it('loses only what is writeOnly without shaping', async () => {
    const get = await serve(false);
    for (const index of drawn.keys()) {
      for (const sample of samplesOf(index)) {
        row = sample.row;
        expect(await get(String(index)), JSON.stringify(drawn[index]!.schema)).to.equal(
          JSON.stringify(sample.redacted),
        );
      }
    }
  }).timeout(20_000);
});
