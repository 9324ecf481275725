import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';

import { circlesRule, importsRule, layersRule, vocabularyRule } from './.ci/architecture-rules.js';
import manifest from './package.json' with { type: 'json' };

const entryPoints = Object.keys(manifest.exports).map((subpath) => manifest.name + subpath.slice(1));
const installedForUsers = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

// No rule here needs type information: `tsc` checks types, and linting stays quick.
export default defineConfig(
  globalIgnores(['dist/', 'spec/bench/dist/', 'examples/todo/public/dist/']),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    plugins: {
      architecture: {
        rules: { imports: importsRule, layers: layersRule, circles: circlesRule, vocabulary: vocabularyRule },
      },
    },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-explicit-any': 'error',
      // An empty interface is a place for declaration merging.
      '@typescript-eslint/no-empty-object-type': ['error', { allowInterfaces: 'always' }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['**/*.js'],
    languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['{kernel,extensions,examples}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    name: 'The kernel knows no HTTP and no logging',
    files: ['kernel/**'],
    rules: {
      'architecture/imports': [
        'error',
        {
          folderDepth: 1,
          builtIns: ['node:util', 'node:async_hooks', 'node:timers/promises'],
          libraries: ['reflect-metadata', 'toposort', 'eventemitter3'],
          entryPoints: [],
        },
      ],
      'architecture/vocabulary': [
        'error',
        [
          ...['http', 'https', 'url', 'request', 'response', 'status', 'header', 'cookie', 'fetch'],
          ...['route', 'router', 'routing', 'controller', 'guard', 'interceptor'],
          ...['console', 'log', 'logger', 'logging', 'stdout', 'stderr'],
        ],
      ],
      'no-restricted-properties': [
        'error',
        { object: 'process', property: 'exit', message: 'Ending the process is up to the application.' },
        { object: 'process', property: 'getBuiltinModule', message: 'Use an import, which the linter can check.' },
        { object: 'globalThis', property: 'process', message: 'Write `process`, which the linter can check.' },
      ],
    },
  },
  {
    name: 'Extensions have no privileges',
    files: ['extensions/**'],
    rules: { 'architecture/imports': ['error', { folderDepth: 2, libraries: installedForUsers, entryPoints }] },
  },
  {
    name: 'Imports run one way',
    files: ['extensions/*/**'],
    rules: {
      // The kernel lies below these. It may import no extension, as its own rule above says.
      'architecture/layers': [
        'error',
        [['kit'], ['logger'], ['http'], ['routing'], ['guards', 'body', 'interceptors']],
      ],
      'architecture/circles': 'error',
    },
  },
  {
    name: 'Extensions start quickly',
    files: ['extensions/**'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          name: 'node:http',
          allowTypeImports: true,
          message: 'On Node.js 22 and later, it loads undici too. Use process.getBuiltinModule().',
        },
      ],
    },
  },
  {
    name: 'Examples import as a user does',
    files: ['examples/*/**/*.{ts,js}'],
    rules: { 'architecture/imports': ['error', { folderDepth: 2, entryPoints }] },
  },
  {
    files: ['spec/**'],
    rules: {
      // Chai asserts with getters: `expect(value).to.be.true`.
      '@typescript-eslint/no-unused-expressions': 'off',
      'no-restricted-properties': [
        'error',
        ...['describe', 'context', 'it', 'specify'].map((object) => ({
          object,
          property: 'only',
          message: 'It would silence every other test.',
        })),
      ],
    },
  },
);
