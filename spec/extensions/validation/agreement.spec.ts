import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { expect } from 'chai';
import fc from 'fast-check';
import { forwardRef } from 'mortise';
import { getContent, OpenapiModule, property, REQUIRED } from 'mortise/openapi';
import { ValidationModule } from 'mortise/validation';
import { start } from '../../support/http.js';
import { json, routesFor } from './support.js';

enum Level {
  Low,
  High,
}

class Named {
  @property({ [REQUIRED]: true, minLength: 1, maxLength: 3 }) name: string;
}

class Task extends Named {
  @property({ readOnly: true }) id: number;
  @property({ type: 'integer', minimum: 0, maximum: 9 }) size: number;
  @property({}, { enum: Level }) level: Level;
  @property() due: Date;
  @property({ type: ['boolean', 'null'] }) isDone: boolean | null;
  @property({ uniqueItems: true, maxItems: 2 }, { array: [String, Number] }) tags: (string | number)[];
  @property({}, { array: forwardRef(() => Task) }) parts: Task[];
}

const mostly = (usual: fc.Arbitrary<unknown>) =>
  fc.oneof({ arbitrary: usual, weight: 12 }, { arbitrary: fc.jsonValue({ maxDepth: 1 }), weight: 1 });

const task = (depth: number) =>
  fc.record(
    {
      name: mostly(fc.constantFrom('a', 'ab', 'abc', '😀😀😀', 'é', 'b', '', 'abcd')),
      id: mostly(fc.nat()),
      size: mostly(fc.integer({ min: -1, max: 10 })),
      level: mostly(fc.constantFrom(0, 1, 0, 1, 'Low')),
      due: mostly(fc.constantFrom('2024-02-29T10:00:00Z', '2024-01-01T00:00:00+02:00', '2023-02-29T10:00:00Z')),
      isDone: mostly(fc.constantFrom(true, false, null)),
      tags: mostly(fc.array(fc.constantFrom('a', '1', 1, 2), { maxLength: 3 })),
      parts: depth > 0 ? fc.array(task(depth - 1), { maxLength: 1 }) : fc.constant([]),
      undeclared: fc.jsonValue({ maxDepth: 1 }),
    },
    { requiredKeys: ['name'] },
  );

describe('validation and the served document', () => {
  it('accepts a body exactly when the served schema does', async () => {
    const requestBody = { required: true, content: getContent({ mediaType: 'application/json', model: Task }) };
    const { fetch } = await start({ imports: [ValidationModule, OpenapiModule, routesFor([{ requestBody }])] });
    const { paths, components } = await (await fetch('/openapi.json')).json();
    const { schema } = paths['/0'].post.requestBody.content['application/json'];
    const isDocumented = formats.default(new Ajv2020({ strict: false })).compile({ ...schema, components });

    const counts = { 200: 0, 400: 0 };
    const agrees = fc.asyncProperty(mostly(task(2)), async (body) => {
      const answer = await fetch('/0', json(body));
      expect(answer.status, await answer.text()).to.equal(isDocumented(JSON.parse(JSON.stringify(body))) ? 200 : 400);
      counts[answer.status]++;
    });
    await fc.assert(agrees, { seed: 2020, numRuns: 200 });
    expect(Math.min(counts[200], counts[400]), 'the rarer verdict').to.be.above(15);
  });
});
