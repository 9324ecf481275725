import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { ValidationModule } from 'mortise/validation';
import { bodyOf, json, routesFor } from '../extensions/validation/support.js';
import { start } from '../support/http.js';

const SUITE = new URL('../../../shared/suites/json-schema/draft2020-12/', import.meta.url);
/** The first expects formats to be ignored, and the second needs other meta-schemas. */
const LEFT_OUT = ['format.json', 'vocabulary.json'];

function readGroups() {
  return readdirSync(SUITE)
    .filter((file) => !LEFT_OUT.includes(file))
    .flatMap((file) => JSON.parse(readFileSync(new URL(file, SUITE), 'utf8')).map((group) => ({ file, ...group })))
    .filter(({ schema }) => !/"\$(?:ref|dynamicRef)"/.test(JSON.stringify(schema)));
}

describe('the JSON Schema Test Suite, over HTTP', () => {
  it('is answered rightly, but for the kinds of case that the docs list', async function () {
    if (!existsSync(SUITE)) this.skip();
    const groups = readGroups();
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
