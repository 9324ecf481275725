import { expect } from 'chai';
import { ESLint } from 'eslint';
import { CHECKOUT } from '../support/child-process.js';

const IMPORTS = 'architecture/imports';
const VOCABULARY = 'architecture/vocabulary';
const PROPERTIES = 'no-restricted-properties';

/** By file: code, and the one rule that it breaks, if any. */
const CASES: Record<string, [code: string, rule?: string][]> = {
  'kernel/di/sample.ts': [
    [`import 'reflect-metadata'; import 'toposort'; import 'eventemitter3';`],
    [`import 'node:util'; import 'node:async_hooks'; import '../errors.js';`],
    [`export const catalog = new AbortController();`],
    [`import 'node:http';`, IMPORTS],
    [`import 'fs';`, IMPORTS],
    [`import 'cookie';`, IMPORTS],
    [`import 'mortise/http';`, IMPORTS],
    [`export * from '../../extensions/http/index.js';`, IMPORTS],
    [`await import('node:net');`, IMPORTS],
    [`export type Socket = import('node:net').Socket;`, IMPORTS],
    [`console.error('failed');`, VOCABULARY],
    [`export const compiledRoutes = [];`, VOCABULARY],
    [`export const HTTP_PORT = 80;`, VOCABULARY],
    [`export class Host { logger = 1; }`, VOCABULARY],
    [`process.exit(1);`, PROPERTIES],
    [`export function one() { return 1; }`, '@typescript-eslint/explicit-function-return-type'],
  ],
  'extensions/body/sample.ts': [
    [`import 'mortise'; import 'mortise/http'; import 'node:zlib'; import '@fastify/busboy'; import './a/b.js';`],
    [`import '../http/index.js';`, IMPORTS],
    [`import '../body-extras/index.js';`, IMPORTS],
    [`import './a/../../http/index.js';`, IMPORTS],
    [`import 'mortise/kernel/errors.js';`, IMPORTS],
    [`import 'sinon';`, IMPORTS],
    [`export type { Cell } from '../../kernel/di/cell.js';`, IMPORTS],
    [`declare module '../../kernel/index.js' {}`, IMPORTS],
    [`await import(process.argv[2]);`, IMPORTS],
    [`import { createRequire } from 'node:module'; createRequire(import.meta.url)('../http/index.js');`, IMPORTS],
    [`export const value: any = 1;`, '@typescript-eslint/no-explicit-any'],
  ],
  'extensions/body/parsers/text/sample.ts': [
    [`import '../../index.js'; await import('../json.js');`],
    [`import '../../../http/index.js';`, IMPORTS],
    ['await import(`../../../../kernel/index.js`);', IMPORTS],
  ],
  'examples/blog/posts/sample.ts': [
    [`import 'mortise/rest'; import 'winston'; import '../app.module.js';`],
    [`import '../../guards/main.js';`, IMPORTS],
    [`await import('../../../kernel/index.js');`, IMPORTS],
  ],
  'spec/kernel/sample.spec.ts': [
    [`function one() { return 1; } it('works', one);`],
    [`it.only('works', () => {});`, PROPERTIES],
    [`describe.only('a thing', () => {});`, PROPERTIES],
    [`export const value: any = 1;`, '@typescript-eslint/no-explicit-any'],
  ],
};

describe('the linter', () => {
  const eslint = new ESLint({ cwd: CHECKOUT });

  for (const [filePath, cases] of Object.entries(CASES)) {
    describe(`in ${filePath}`, () => {
      for (const [code, rule] of cases) {
        it(`${rule ? 'refuses' : 'accepts'} ${code}`, async () => {
          const [result] = await eslint.lintText(code, { filePath });

          expect(result!.messages.map(({ ruleId }) => ruleId)).to.deep.equal(rule ? [rule] : []);
        });
      }
    });
  }
});
