import { expect } from 'chai';
import { ESLint } from 'eslint';
import { CHECKOUT } from '../support/child-process.js';

const IMPORTS = 'architecture/imports';
const VOCABULARY = 'architecture/vocabulary';
const LAYERS = 'architecture/layers';
const CIRCLES = 'architecture/circles';
const PROPERTIES = 'no-restricted-properties';

/** By file: code, and the rules that it breaks. */
const CASES: Record<string, [code: string, ...rules: string[]][]> = {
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
    [`import 'mortise'; import 'mortise/http'; import 'node:zlib'; import 'iconv-lite'; import './a/b.js';`],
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
  'extensions/kit/sample.ts': [[`import 'mortise';`], [`import 'mortise/logger';`, LAYERS, CIRCLES]],
  'extensions/logger/sample.ts': [[`import 'mortise/kit';`], [`import 'mortise/http';`, LAYERS, CIRCLES]],
  'extensions/http/sample.ts': [
    [`import 'mortise'; import 'mortise/kit'; import 'mortise/logger';`],
    [`import 'mortise/schedule';`, LAYERS],
    [`export type { Route } from 'mortise/routing';`, LAYERS, CIRCLES],
    [`import type { Route } from 'mortise/routing'; export type Matched = Route;`, LAYERS, CIRCLES],
    [`export type Matched = import('mortise/routing').Route;`, LAYERS, CIRCLES],
    [`declare module 'mortise/routing' {}`, LAYERS, CIRCLES],
    [`await import('mortise/routing');`, LAYERS, CIRCLES],
  ],
  'extensions/routing/sample.ts': [
    [`import 'mortise/http';`],
    [`export type { GuardItem } from 'mortise/guards';`, LAYERS, CIRCLES],
  ],
  'extensions/guards/sample.ts': [[`import 'mortise/routing';`], [`import 'mortise/uws';`, LAYERS]],
  'extensions/openapi/sample.ts': [
    [`import 'mortise/guards'; import 'mortise/cors';`],
    [`export type { ValidationModule } from 'mortise/validation';`, CIRCLES],
  ],
  // A circle of files needs a file that others import.
  'extensions/http/dictionary.ts': [
    [`import './status.js';`],
    [`export type { RequestContext } from './route.js';`, CIRCLES],
    [`import './gateway.js';`, CIRCLES],
    [`import 'mortise/http';`, CIRCLES],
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

  it('shows the way round a circle', async () => {
    const [result] = await eslint.lintText(`import './url.js';`, { filePath: 'extensions/http/dictionary.ts' });

    expect(result!.messages[0]!.message).to.include('dictionary.ts -> url.ts -> dictionary.ts');
  });

  for (const [filePath, cases] of Object.entries(CASES)) {
    describe(`in ${filePath}`, () => {
      for (const [code, ...rules] of cases) {
        it(`${rules.length > 0 ? 'refuses' : 'accepts'} ${code}`, async () => {
          const [result] = await eslint.lintText(code, { filePath });

          expect(result!.messages.map(({ ruleId }) => ruleId)).to.deep.equal(rules);
        });
      }
    });
  }
});
