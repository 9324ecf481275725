import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'chai';
import { OpenapiModule } from 'mortise/openapi';
import { ValidationModule } from 'mortise/validation';
import sinon from 'sinon';
import { start } from '../../support/http.js';
import { judgeOf, ref } from './components.js';
import { bodyOf, faultsOf, json, routesFor } from './support.js';

/** Components in a ring, each with a route. `more` is laid over the last. */
function startRing(count: number, more = {}) {
  const model = (index) => ({ properties: { n: { const: index }, next: ref(`M${(index + 1) % count}`) } });
  const schemas = Object.fromEntries(Array.from({ length: count }, (_, index) => [`M${index}`, model(index)]));
  Object.assign(schemas[`M${count - 1}`], more);
  const routes = routesFor(Object.keys(schemas).map((name) => bodyOf(ref(name))));
  return start({ imports: [ValidationModule, OpenapiModule.withParams({ components: { schemas } }), routes] });
}

describe('components that refer to each other', () => {
  afterEach(() => sinon.restore());

  it('are compiled once each, and most of them only when a value needs them', async () => {
    const compile = sinon.spy(Ajv2020.prototype, 'compile');
    const { fetch } = await startRing(60);
    expect(compile.callCount).to.equal(32);
    for (let n = 0; n < 60; n++) {
      expect((await fetch(`/${n}`, json({ n, next: { n: (n + 1) % 60 } }))).status).to.equal(200);
    }
    expect(compile.callCount).to.equal(60);
    expect(await faultsOf(fetch('/59', json({ n: 0, next: { next: { n: 0 } } })))).to.deep.equal([
      'body /n must be 59',
      'body /next/next/n must be 1',
    ]);
  });

  it('stop start-up for one that cannot be enforced, however far away it is', async () => {
    for (const more of [
      { $dynamicRef: 'other.json#node' },
      { items: { $ref: 'https://json-schema.org/draft/2020-12/schema' } },
    ]) {
      expect(await startRing(60, more).catch(({ code }) => code)).to.equal('UNENFORCEABLE_SCHEMA');
    }
  });

  it('keep their own links where they share compiled code', async () => {
    const schemas = {
      A: { items: ref('Text') },
      B: { items: ref('Flag') },
      Text: { type: 'string' },
      Flag: { const: true },
    };
    const judge = await judgeOf({ prefixItems: [ref('A'), ref('B')] }, schemas);
    expect(
      await judge([
        ['a', true],
        ['a', true],
      ]),
    ).to.deep.equal(['/0/1 must be string', '/1/0 must be true']);
  });

  it('are seen by unevaluatedProperties, propertyNames, not and contains', async () => {
    const schemas = { Base: { allOf: [ref('Named')] }, Named: { properties: { name: true } }, Short: { maxLength: 4 } };
    const judge = await judgeOf({ ...ref('Base'), unevaluatedProperties: false, propertyNames: ref('Short') }, schemas);
    expect(await judge({ name: 1 })).to.have.property('body');
    expect(await judge({ other: 1 })).to.have.members([
      '/other is not allowed',
      '/other has a name that must NOT have more than 4 characters',
    ]);
    const some = await judgeOf({ contains: { not: ref('Short') } }, schemas);
    expect(await some(['a', 'abcde'])).to.have.property('body');
    expect(await some(['a'])).to.include('must contain at least 1 valid item(s)');
  });

  it('may use identifiers and anchors', async () => {
    const List = {
      $id: 'https://example.com/list',
      items: { $ref: '#item' },
      $defs: { item: { $anchor: 'item', type: 'integer' } },
    };
    const judge = await judgeOf(
      { properties: { a: ref('List'), b: { ...ref('List'), items: { minimum: 1 } } } },
      { List },
    );
    expect(await judge({ a: ['x'], b: [0] })).to.deep.equal(['/a/0 must be integer', '/b/0 must be >= 1']);
  });
});
