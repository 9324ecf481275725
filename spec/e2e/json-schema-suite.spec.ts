import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ValidationModule } from 'mortise/validation';
import { bodyOf, json, routesFor } from '../extensions/validation/support.js';
import { start } from '../support/http.js';
import { describeWithSuite } from '../support/public-suites.js';

/** The first expects formats to be ignored, and the second needs other meta-schemas. */
const LEFT_OUT = ['format.json', 'vocabulary.json'];

function readGroups(folder: string) {
  return readdirSync(folder)
    .filter((file) => !LEFT_OUT.includes(file))
    .flatMap((file) => JSON.parse(readFileSync(join(folder, file), 'utf8')).map((group) => ({ file, ...group })))
    .filter(({ schema }) => !/"\$(?:ref|dynamicRef)"/.test(JSON.stringify(schema)));
}

describeWithSuite('json-schema', 'the JSON Schema Test Suite, over HTTP', (suite) => {
  it('is answered rightly, but for the kinds of case that the docs list', async () => {
    const groups = readGroups(join(suite, 'draft2020-12'));
    const { fetch } = await start({
      imports: [ValidationModule, routesFor(groups.map(({ schema }) => bodyOf(schema)))],
    });
    const wrong: string[] = [];
    for (const [index, { file, description, tests }] of groups.entries()) {
      for (const test of tests) {
        const answer = await fetch(`/${index}`, json(test.data));
        await answer.arrayBuffer();
        if (answer.status !== (test.valid ? 200 : 400)) wrong.push(`${file}: ${description}: ${test.description}`);
      }
    }
    expect(groups.flatMap(({ tests }) => tests)).to.have.length(941);
    expect(wrong.length, wrong.join('\n')).to.be.at.most(13);
    expect(wrong.filter((name) => !name.startsWith('unevaluated'))).to.deep.equal([]);
  });
});
