import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { raisedCodes, testedCodes } from '../support/error-codes.js';

const root = fileURLToPath(new URL('../../', import.meta.url));

function readAll(folder: string, name: RegExp) {
  return readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .filter((path) => name.test(path) && !path.includes('node_modules'))
    .map((path) => join(root, folder, path))
    .filter((file) => file !== fileURLToPath(import.meta.url))
    .map((file) => readFileSync(file, 'utf8'));
}

function missing(codes: string[], from: string[]) {
  return [...new Set(codes)].filter((code) => !from.includes(code)).sort();
}

describe('error and warning codes', () => {
  let raised: string[];
  let documented: string[];

  before(() => {
    raised = ['kernel', 'extensions'].flatMap((folder) => readAll(folder, /\.ts$/)).flatMap(raisedCodes);
    const page = readFileSync(join(root, 'docs/errors.md'), 'utf8');
    documented = Array.from(page.matchAll(/^\| `([A-Z][A-Z\d_]+)` +\|/gm), (match) => match[1]!);
  });

  it('each have a row in docs/errors.md', () => {
    expect(raised).not.to.eql([]);
    expect(missing(raised, documented)).to.eql([]);
  });

  it('are all that docs/errors.md lists', () => {
    expect(missing(documented, raised)).to.eql([]);
  });

  it('are each checked by a spec', () => {
    expect(missing(raised, readAll('spec', /\.(?:spec|suite)\.ts$/).flatMap(testedCodes))).to.eql([]);
  });
});

describe('the search for codes', () => {
  it('finds those that a source raises, and none in its comments or comparisons', () => {
    const source = `
      /** @example new MortiseError('IN_DOC', '') */
      // ctx.warn('IN_COMMENT', '');
      const CODE = 'NAMED';
      if (error.code === 'COMPARED') throw new MortiseError('THROWN', 'NOT_THE_CODE');
      if (isGone) throw new TRPCError({ code: 'OF_A_LIBRARY' });
      ctx.warn(isOne ? 'ONE' : 'OTHER', '');
      checkOptions(options, rules, { code: 'GIVEN_TO_KIT', owner: 'CacheModule' });
      checkOptions(options, rules, { code: CODE, owner: 'CacheModule' });`;

    expect(raisedCodes(source)).to.eql(['THROWN', 'ONE', 'OTHER', 'GIVEN_TO_KIT', 'NAMED']);
  });

  it('finds those that a spec checks, and none in its comments, titles or skipped tests', () => {
    const source = `
      // IN_COMMENT
      const cases = { AS_KEY: 1, 'gives IN_CASE_TITLE': 2 };
      describe('IN_SUITE_TITLE', () => {
        it(\`gives IN_TITLE \${name}\`, async () => {
          await rejectsWith(start(), 'AS_ARGUMENT' /* 'IN_INLINE_COMMENT' */);
          expect(logs).to.include('warn: IN_TEXT: so').and.match(/IN_PATTERN/);
        });
        it.skip('later', () => rejectsWith(start(), 'SKIPPED'));
      });`;

    expect(testedCodes(source)).to.eql(['AS_KEY', 'AS_ARGUMENT', 'IN_TEXT', 'IN_PATTERN']);
  });
});
