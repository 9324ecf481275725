import { expect } from 'chai';
import { featureModule, forwardRef, inject } from 'mortise';
import { type AnyObj, HTTP, HttpError, RequestContext } from 'mortise/http';
import { oasRoute, omitOf, OpenapiModule, partialOf, pickOf, property, REQUIRED } from 'mortise/openapi';
import { HTTP_INTERCEPTORS, HttpErrorHandler, HttpModule } from 'mortise/rest';
import { controller } from 'mortise/routing';
import { VALIDATION, ValidationModule } from 'mortise/validation';
import { z } from 'zod';
import { start } from '../../support/http.js';

class User {
  @property({ [REQUIRED]: true, type: 'integer' }) id!: number;
  @property() name?: string;
  @property({ [REQUIRED]: true, writeOnly: true }) password!: string;
}

class Tree {
  @property() owner?: User;
  @property({}, { array: forwardRef(() => Tree) }) children?: Tree[];
}

const SHAPE = { shapeResponses: true };
const string = { type: 'string' };
const integer = { type: 'integer' };
const object = (properties, required: string[] = [], rest = {}) => ({ type: 'object', properties, required, ...rest });
const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const response = (schema, type = 'application/json') => ({ description: '', content: { [type]: { schema } } });
const row = () => ({ id: 1, password: 'hunter2', extra: 1 });

async function serve(responses, answer, options: object = SHAPE, { imports = [], ...metadata }: AnyObj = {}) {
  @controller()
  class OneController {
    @oasRoute('GET', '', { responses })
    handle(@inject(RequestContext) ctx: RequestContext) {
      return answer(ctx);
    }
  }
  const all = [ValidationModule.withParams(options), ...imports];
  const server = await start({ imports: all, controllers: [OneController], ...metadata });
  /** The body, or what was logged in its place. */
  const read = async () => {
    const got = await server.fetch('/');
    return got.status === 500 ? `500 ${server.logs.join()}` : got.text();
  };
  return { ...server, read };
}

async function sent(schema, value, options: object = SHAPE, schemas?) {
  const imports = schemas ? [OpenapiModule.withParams({ components: { schemas } })] : [];
  return (await serve({ 200: response(schema) }, () => value, options, { imports })).read();
}

/** A module with a step before routing. */
function outerStep(run, ignoresAnswer = false) {
  class StepExtension {
    init(ctx) {
      ctx.results(HTTP)[0].addStep({ name: 'outer', ignoresAnswer, run });
    }
  }
  @featureModule({ extensions: [{ extension: StepExtension, after: [HTTP] }] })
  class StepModule {}
  return { imports: [StepModule] };
}

describe('writeOnly properties', () => {
  const secret = { type: 'string', writeOnly: true };
  const zodSecret = z.string().meta({ writeOnly: true });
  const ZodUser = z.object({ id: z.number(), password: zodSecret });
  const ZodChain = z.object({ user: ZodUser.optional(), next: z.lazy(() => ZodChain).optional() });
  class Profile extends partialOf(omitOf(User, 'password')) {}
  const loose = { type: 'object', additionalProperties: true };
  const instance = () => Object.assign(new User(), row());
  const places: [string, unknown, () => unknown][] = [
    ['a model', User, row],
    ['a list', { type: 'array', items: User }, () => [row()]],
    ['a map', { type: 'object', additionalProperties: User }, () => ({ a: row() })],
    ['a pattern', { type: 'object', patternProperties: { '^a': User } }, () => ({ a: row() })],
    ['a tuple', { type: 'array', prefixItems: [string, User] }, () => ['a', row()]],
    ['a recursive model', Tree, () => ({ children: [{ children: [{ owner: row() }] }] })],
    ['a nullable model', { anyOf: [User, { type: 'null' }] }, row],
    ['allOf', { allOf: [object({ id: integer, password: string }), object({ password: secret })] }, row],
    ['a looser branch', { anyOf: [loose, User] }, row],
    ['a branch that names it', { anyOf: [object({ id: integer, password: string }), User] }, row],
    ['a branch that the row does not fit', { oneOf: [User, loose] }, () => ({ ...row(), name: 5 })],
    ['a looser branch, deeper', { anyOf: [{}, object({ a: { items: User } })] }, () => ({ a: [row()] })],
    ['additionalProperties', { allOf: [User], additionalProperties: true }, row],
    ['a condition', { ...loose, if: { required: ['id'] }, then: object({ password: secret }) }, row],
    ['an instance in an untyped place', object({ a: {}, b: User }), () => ({ a: [{ b: instance() }] })],
    [
      'a reference inside a schema with an $id',
      {
        $id: 'urn:a',
        ...object({ a: { $ref: '#/$defs/a' } }),
        $defs: { a: object({ id: integer, password: secret }) },
      },
      () => ({ a: row() }),
    ],
    ['toJSON', User, () => ({ toJSON: row })],
    [
      'a toJSON that copies itself',
      User,
      () => ({
        ...row(),
        toJSON() {
          return { ...this };
        },
      }),
    ],
    ['a Zod model', z.object({ id: z.number(), password: z.string().meta({ writeOnly: true }) }), row],
    ['a Zod property with a transform', z.object({ id: z.number(), password: zodSecret.transform(String) }), row],
    ['a Zod property with a pipe', z.object({ id: z.number(), password: zodSecret.pipe(z.string()).optional() }), row],
    ['a Zod model with a transform', ZodUser.transform((user) => user), row],
    [
      'a named Zod model under a transform',
      z.object({ a: z.array(ZodUser.meta({ id: 'Named' }).nullable()) }).transform((team) => team),
      () => ({ a: [row()] }),
    ],
    ['a recursive Zod model with a transform', ZodChain.transform((chain) => chain), () => ({ next: { user: row() } })],
    ['a model that omits them', omitOf(User, 'password'), row],
    ['a model that picks others', { type: 'array', items: pickOf(User, 'id') }, () => [row()]],
    ['a subclass of a model that is derived twice', Profile, row],
  ];
  for (const [place, schema, value] of places) {
    it(`are left out of ${place}, with and without shaping`, async () => {
      for (const options of [SHAPE, {}]) {
        expect(await sent(schema, value(), options))
          .to.include('"id":1')
          .and.not.include('hunter2');
      }
    });
  }

  it('are left out of a subtype that only a discriminator leads to', async () => {
    const schemas = {
      Account: object({ kind: string }, ['kind'], { discriminator: { propertyName: 'kind' } }),
      Local: { allOf: [ref('Account'), object({ password: secret })] },
    };
    for (const options of [SHAPE, {}]) {
      expect(await sent(ref('Account'), { kind: 'Local', password: 'p' }, options, schemas)).to.equal(
        '{"kind":"Local"}',
      );
    }
  });

  it('are left out, without shaping, of a list, a row or a wrapper that stands in the place of another', async () => {
    const list = { type: 'array', items: User };
    const left = { id: 1, extra: 1 };
    const cases: [unknown, (user: object) => unknown][] = [
      [User, (user) => [user]],
      [list, (user) => user],
      [User, (user) => ({ data: [user] })],
      [list, (user) => ({ total: 1, items: [user] })],
      [Tree, (user) => ({ owner: [user] })],
    ];
    for (const [schema, wrap] of cases)
      expect(await sent(schema, wrap(row()), {})).to.equal(JSON.stringify(wrap(left)));
    const other = { id: 1, rules: { password: 'long' } };
    expect(await sent(User, other, {})).to.equal(JSON.stringify(other));
  });

  it('are sent by a derived model that declares them again', async () => {
    class Issued extends omitOf(User, 'password') {
      @property() password?: string;
    }
    for (const options of [SHAPE, {}]) expect(await sent(Issued, row(), options)).to.include('hunter2');
  });

  it('are all that is left out without shaping', async () => {
    const value = Object.freeze({ z: new Map(), id: 'wrong', password: 'p', at: new Date(0), n: NaN, name: null });
    expect(await sent(User, value, {})).to.equal(JSON.stringify({ ...value, password: undefined }));
  });

  it('are left out of a success whose status is not declared', async () => {
    const responses = { 201: response(User), default: response(object({ error: string })) };
    expect(await (await serve(responses, row, {})).read()).to.equal('{"id":1,"extra":1}');
  });

  it('are sent by a branch with another tag that names them', async () => {
    const branch = (kind, code) => object({ kind: { const: kind }, code }, ['kind']);
    const schema = { oneOf: [branch('door', secret), branch('error', string)] };
    for (const options of [SHAPE, {}]) {
      expect(await sent(schema, { kind: 'error', code: 'c' }, options)).to.equal('{"kind":"error","code":"c"}');
      expect(await sent(schema, { kind: 'door', code: 'c' }, options)).to.equal('{"kind":"door"}');
    }
  });

  it("are sent where a response's own schema names what the instance's class hides", async () => {
    const schema = object({ a: object({ password: string }), b: User });
    expect(await sent(schema, { a: instance() })).to.equal('{"a":{"password":"hunter2"}}');
  });

  it('are left out of an instance under a model that omits them', async () => {
    const responses = { 200: response(omitOf(User, 'password')), 409: response(User) };
    expect(await (await serve(responses, instance, {})).read()).to.equal('{"id":1,"extra":1}');
  });

  it('cost an application that has none no step', async () => {
    const { app } = await serve({ 200: response(object({ id: integer })) }, row, {});
    expect(app.live.results(VALIDATION).flat()).to.eql([]);
  });
});

describe('shapeResponses', () => {
  class Row {
    #id = 7;
    get id() {
      return this.#id;
    }
  }
  const closed = z.object({ at: z.date(), n: z.number().refine(() => false) });
  const cases: [string, unknown, unknown, string][] = [
    ['leaves out what is undeclared', User, Object.freeze(row()), '{"id":1}'],
    ['reads getters', User, new Row(), '{"id":7}'],
    ['leaves out null in an optional column', User, { id: 1, name: null }, '{"id":1}'],
    ['keeps null where it is allowed', object({ a: { type: ['string', 'null'] } }), { a: null }, '{"a":null}'],
    ['writes a bigint exactly', User, { id: 2n ** 63n + 1n }, '{"id":9223372036854775809}'],
    ['unboxes', User, { id: Object(1), name: Object('a') }, '{"id":1,"name":"a"}'],
    ['calls toJSON', object({ price: string }), { price: { toJSON: () => '1.50' } }, '{"price":"1.50"}'],
    ['never runs a Zod model', closed, { at: new Date(0), n: 1, x: 1 }, '{"at":"1970-01-01T00:00:00.000Z","n":1}'],
    [
      'joins closed objects',
      z.intersection(z.object({ id: z.number() }), z.object({ extra: z.number() })),
      row(),
      '{"id":1,"extra":1}',
    ],
    ['keeps a free-form object', object({ a: { type: 'object' } }), { a: { b: [1] } }, '{"a":{"b":[1]}}'],
    ['sends no inherited member', object({ constructor: string, toString: string }), {}, '{}'],
    [
      'keeps names as text',
      object({ '"];throw 1//\u2028${a}': integer }),
      { '"];throw 1//\u2028${a}': 1 },
      '{"\\"];throw 1//\u2028${a}":1}',
    ],
    ['sends what a condition declares', { ...object({}), if: {}, then: object({ id: integer }) }, row(), '{"id":1}'],
    [
      'takes the branch that names most',
      { anyOf: [object({ id: integer }), object({ id: integer, extra: integer })] },
      row(),
      '{"id":1,"extra":1}',
    ],
    ['prefers a model to a free-form branch', { anyOf: [{ type: 'object' }, User] }, row(), '{"id":1}'],
    [
      'tells branches apart by any keyword',
      { oneOf: [object({ id: { minimum: 5 }, password: string }), object({ id: { maximum: 4 }, extra: integer })] },
      row(),
      '{"id":1,"extra":1}',
    ],
  ];
  for (const [behaviour, schema, value, json] of cases) {
    it(behaviour, async () => expect(await sent(schema, value)).to.equal(json));
  }

  it('takes the branch that a discriminator names, also through a base', async () => {
    const discriminator = { propertyName: 'kind', mapping: { cat: ref('Cat').$ref } };
    const schemas = {
      Pet: object({ kind: string }, ['kind'], { discriminator }),
      Cat: { allOf: [ref('Pet'), object({ lives: integer })] },
      Dog: { allOf: [ref('Pet'), object({ bark: string, size: integer })] },
    };
    const pet = { lives: 9, bark: 'woof', size: 1 };
    for (const schema of [ref('Pet'), { oneOf: [ref('Cat'), ref('Dog')], discriminator }]) {
      const send = (value) => sent(schema, { ...pet, ...value }, SHAPE, schemas);
      expect(await send({ kind: 'cat' })).to.equal('{"kind":"cat","lives":9}');
      expect(await send({ kind: 'Dog' })).to.equal('{"kind":"Dog","bark":"woof","size":1}');
      expect(await send({ kind: 'cat', lives: 'many' })).to.include('/lives must be integer');
      expect(await send({ kind: 'fish' })).to.include('has no `kind` that a branch');
    }
  });

  it('reads each level of a recursive union a bounded number of times', async () => {
    const next = ref('Link');
    const schemas = { Link: { anyOf: [object({ next, a: integer }), object({ next, b: integer })] } };
    let reads = 0;
    const link = (depth) => {
      const inner = depth > 0 ? link(depth - 1) : undefined;
      return Object.defineProperty({}, 'next', { get: () => (reads++, inner) });
    };
    expect(await sent(next, link(16), SHAPE, schemas)).to.equal(`${'{"next":'.repeat(16)}{}${'}'.repeat(16)}`);
    expect(reads).to.be.below(100);
  });

  it('logs the place of a wrong type or a missing property, and no value', async () => {
    const wrong: [unknown, unknown, string][] = [
      [
        Tree,
        { children: [{ owner: { id: 'hunter2' } }] },
        '/children/0/owner/id must be integer, but is of type string',
      ],
      [User, { id: 1.5 }, '/id must be integer, but is of type number'],
      [User, { id: null }, '/id must be integer, but is of type null'],
      [User, {}, '/id is required'],
      [User, [row()], 'the body must be object, but is of type array'],
      [{ additionalProperties: integer }, { hunter2: true }, '/* must be integer, but is of type boolean'],
      [{ items: integer }, [undefined], '/0 must be integer, but is of type undefined'],
    ];
    for (const [schema, value, problem] of wrong) {
      expect(await sent(schema, value))
        .to.match(/^500 .*INVALID_RESPONSE/s)
        .and.include(problem)
        .and.not.include('hunter2');
    }
  });

  const lost: [string, unknown][] = [
    ...[
      new Map([[1, 2]]),
      new Set([1]),
      new WeakMap(),
      new TypeError('a'),
      /a/,
      Promise.resolve(1),
      new Float32Array(1),
    ],
    ...[
      Buffer.from('a'),
      new ArrayBuffer(1),
      new Headers({ a: 'b' }),
      new URLSearchParams('a=b'),
      new FormData(),
      new Blob([]),
    ],
  ].map((value) => [value.constructor.name, value]);
  lost.push(['number (NaN)', NaN], ['number (Infinity)', Object(Infinity)], ['Date (invalid)', new Date(NaN)]);
  lost.push(['Array Iterator', [1].values()], ['Generator', (function* () {})()], ['symbol', Symbol()]);
  it('names a type that JSON would lose, in a typed place or an untyped one', async () => {
    for (const schema of [{}, object({ b: string })]) {
      let value;
      const { fetch, logs } = await serve({ 200: response(object({ a: schema })) }, () => ({ a: value }));
      for (const [name, one] of lost) {
        value = one;
        expect((await fetch('/')).status, name).to.equal(500);
        expect(logs.pop()).to.include('/a must be').and.include(`of type ${name}`);
      }
    }
  });

  it('names an instance whose getters an untyped place would lose', async () => {
    class Settings {
      get theme() {
        return 'dark';
      }
    }
    class Empty {}
    expect(await sent(object({ a: {} }), { a: new Settings() }))
      .to.include('/a has no declared properties')
      .and.include('type Settings');
    expect(await sent(object({ a: {} }), { a: new Empty() })).to.equal('{"a":{}}');
  });

  it('reports a cycle, unless the schema ends it', async () => {
    const tree = { children: [] as unknown[], id: 1 };
    tree.children.push(tree);
    for (const options of [SHAPE, {}]) expect(await sent(Tree, tree, options)).to.include('/children/0 refers back');
    expect(await sent(User, tree)).to.equal('{"id":1}');
  });

  it('answers a declared bigint without shaping too', async () => {
    class Tweet {
      @property() id!: bigint;
    }
    expect(await sent(Tweet, { id: 1050118621198921729n, a: 1 }, {})).to.equal('{"id":1050118621198921729,"a":1}');
  });

  it('stops start-up at a reference that it cannot follow', async () => {
    const schema = { $id: 'urn:a', properties: { a: { $ref: '#b' } }, $defs: { b: { $anchor: 'b' } } };
    expect(await sent(schema, {}).catch((error) => error.code)).to.equal('UNENFORCEABLE_SCHEMA');
  });

  describe('by status and media type', () => {
    const only = (key: string) => object({ [key]: integer });
    const value = { a: 1, b: 2, c: 3 };
    const answer = ({ res, queryParams: { status, type } }) => {
      if (type) res.setHeader('content-type', type);
      res.send(value, Number(status ?? 200));
    };

    it('takes the status, then its range, then the default', async () => {
      const { fetch } = await serve(
        { 200: response(only('a')), '2XX': response(only('b')), default: response(only('c')) },
        answer,
      );
      const bodies = await Promise.all(
        [200, 201, 404].map(async (status) => (await fetch(`/?status=${status}`)).json()),
      );
      expect(bodies).to.eql([{ a: 1 }, { b: 2 }, { c: 3 }]);
    });

    it('refuses an undeclared success, and sends whole what else has no schema', async () => {
      const { fetch, logs } = await serve({ 200: response(only('a')), 202: { description: '' } }, answer);
      expect((await fetch('/?status=201')).status).to.equal(500);
      expect(logs.join()).to.include('UNDECLARED_STATUS');
      expect((await fetch('/?status=204')).status).to.equal(204);
      for (const status of [202, 404]) expect(await (await fetch(`/?status=${status}`)).json()).to.eql(value);
    });

    it('takes the media type that is set, and labels an answer that has none', async () => {
      const content = { 'application/a+json': { schema: only('a') }, 'application/b+json': { schema: only('b') } };
      const { fetch } = await serve({ 200: { description: '', content } }, answer);
      expect(await (await fetch('/?type=application/b%2Bjson')).json()).to.eql({ b: 2 });
      expect(await (await fetch('/?type=text/plain')).json()).to.eql({ a: 1 });
      expect((await fetch('/')).headers.get('content-type')).to.equal('application/a+json; charset=utf-8');
    });

    it('gives HEAD the length of the shaped body', async () => {
      const { fetch } = await serve({ 200: response(User) }, row);
      expect((await fetch('/', { method: 'HEAD' })).headers.get('content-length')).to.equal('8');
    });
  });

  describe('whoever answers', () => {
    const responses = { 200: response(User), default: response(User) };
    const passing = outerStep((ctx, next) => next(ctx));

    it('holds for res.send, res.sendJson, a promise and an interceptor', async () => {
      const interceptor = { token: HTTP_INTERCEPTORS, useValue: { intercept: row }, multi: true };
      for (const metadata of [{}, passing]) {
        for (const answer of [({ res }) => res.send(row()), ({ res }) => res.sendJson(row()), async () => row()]) {
          expect(await (await serve(responses, answer, SHAPE, metadata)).read()).to.equal('{"id":1}');
        }
        const { read } = await serve(responses, () => 0, SHAPE, { ...metadata, providersPerApp: [interceptor] });
        expect(await read()).to.equal('{"id":1}');
      }
    });

    it('shows an outer step only what is sent, with no promise, and leaves its own answer alone', async () => {
      const wrapping = outerStep((ctx, next) => ({ data: { ...next(ctx) } }));
      const answer = () => ({ ...row(), id: 2n ** 63n });
      expect(await (await serve(responses, answer, SHAPE, wrapping)).read()).to.equal(
        '{"data":{"id":9223372036854775808}}',
      );
      expect(await (await serve(responses, row, {}, wrapping)).read()).to.equal('{"data":{"id":1,"extra":1}}');
    });

    it('keeps every number and long text as it was, past an outer step', async () => {
      const text = '"\n'.repeat(4_000_000);
      const value = { a: [2n ** 64n + 1n, 1e21, 1e-7, 2 ** 53, '12345678901234567890'], text };
      const json = await (await serve({ 200: response({}) }, () => value, SHAPE, passing)).read();
      const numbers = '{"a":[18446744073709551617,1e+21,1e-7,9007199254740992,"12345678901234567890"]';
      expect(json.slice(0, numbers.length)).to.equal(numbers);
      expect(JSON.parse(json).text === text).to.equal(true);
    }).timeout(60_000);

    it('makes no copy for a step that ignores the answer', async () => {
      const value = row();
      let seen;
      const ignoring = outerStep((ctx, next) => (seen = next(ctx)), true);
      expect(await (await serve(responses, () => value, SHAPE, ignoring)).read()).to.equal('{"id":1}');
      expect(seen).to.equal(value);
    });

    it('keeps a date JSON, and bytes and a Response as they are, past an outer step', async () => {
      const read = async (value) => (await serve({ 200: response(string) }, () => value, SHAPE, passing)).read();
      expect(await read(new Date(0))).to.equal('"1970-01-01T00:00:00.000Z"');
      for (const value of [Buffer.from('a'), new Response('a'), new Blob(['a']), 'a'])
        expect(await read(value)).to.equal('a');
    });

    it("does not shape an error's answer", async () => {
      const fail = () => Promise.reject(new HttpError(404, 'Gone.'));
      for (const metadata of [{}, passing]) {
        expect(await (await serve(responses, fail, SHAPE, metadata)).read()).to.include('"detail":"Gone."');
      }
    });

    it('drops what a handler returns while a slow error handler answers its time-out', async () => {
      let release;
      const late = new Promise((resolve) => (release = resolve));
      const handleError = async () => {
        release(row());
        await new Promise(setImmediate);
        return { late: true };
      };
      const { read } = await serve(responses, () => late, SHAPE, {
        imports: [HttpModule.withParams({ limits: { handlerTimeoutMs: 20 } })],
        providersPerApp: [{ token: HttpErrorHandler, useValue: { handleError } }],
      });
      expect(await read()).to.equal('{"late":true}');
    });

    it('lets validateResponses check what is really sent', async () => {
      const schema = object({ id: { type: 'integer', maximum: 1 } }, [], { additionalProperties: false });
      const both = { ...SHAPE, validateResponses: true };
      expect(await sent(schema, row(), both)).to.equal('{"id":1}');
      expect(await sent(schema, { id: 2 }, both)).to.match(/INVALID_RESPONSE.*\/id must be/s);
      expect(await sent(User, row(), { validateResponses: true })).to.equal('{"id":1,"extra":1}');
    });
  });
});
