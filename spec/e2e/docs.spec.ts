import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, symlink, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { CHECKOUT, Child } from '../support/child-process.js';
import { type Page, parsePage } from '../support/markdown.js';
import { temporaryDirectory } from '../support/user-project.js';

const TSCONFIG = {
  extends: path.join(CHECKOUT, 'tsconfig.json'),
  compilerOptions: { rootDir: path.parse(CHECKOUT).root, moduleDetection: 'force' },
};

async function readPage(name: string): Promise<Page> {
  return parsePage(name, await readFile(path.join(CHECKOUT, name), 'utf8'));
}

/**
 * Compiles all blocks as one program, so two `declare module` merges that disagree are an error. Each page has a folder
 * of its own, in which a block that starts with `// name.ts` is that file.
 */
async function compileErrors(pages: Page[]): Promise<string[]> {
  const project = temporaryDirectory('docs');
  const origins = new Map<string, { page: string; line: number }>();
  const errors = [];

  for (const { name, blocks } of pages) {
    for (const { line, code } of blocks) {
      const fileName = /^\/\/ ((?:[\w-]+\/)*[\w.-]+\.ts)\b/.exec(code)?.[1] ?? `line-${line}.ts`;
      const file = `${name}/${fileName}`;
      if (origins.has(file)) {
        errors.push(`${name}:${line + 1}: an earlier block is also named ${fileName}`);
        continue;
      }
      origins.set(file, { page: name, line });
      await mkdir(path.dirname(path.join(project, file)), { recursive: true });
      await writeFile(path.join(project, file), code);
    }
  }

  // Under the checkout's own manifest, 'mortise' is a self-reference, which reaches only the public entry points.
  for (const name of ['node_modules', 'kernel', 'extensions']) {
    await symlink(path.join(CHECKOUT, name), path.join(project, name), 'junction');
  }
  await writeFile(path.join(project, 'package.json'), await readFile(path.join(CHECKOUT, 'package.json')));
  await writeFile(path.join(project, 'tsconfig.json'), JSON.stringify({ ...TSCONFIG, include: [...origins.keys()] }));

  const tsc = ['node_modules/typescript/bin/tsc', '--pretty', 'false'];
  const { code, stdout, stderr } = await new Child(process.execPath, tsc, { cwd: project }).exited;
  if (code === 0) return errors;

  // An indented line continues the message above it.
  for (const message of `${stdout}${stderr}`.trim().split(/\n(?=\S)/)) {
    const [, file = '', row, text] = /^(.+?)\((\d+),\d+\): error (.*)/s.exec(message) ?? [];
    const origin = origins.get(file);
    errors.push(origin ? `${origin.page}:${origin.line + Number(row)}: ${text}` : message);
  }
  return errors;
}

async function brokenLinks(page: Page): Promise<string[]> {
  const broken = [];
  const self = path.join(CHECKOUT, page.name);
  for (const { line, url } of page.links) {
    if (URL.canParse(url)) continue;
    const target = new URL(url, pathToFileURL(self));
    const file = fileURLToPath(target);
    if (file !== self && !(file.startsWith(CHECKOUT) && existsSync(file))) {
      broken.push(`${page.name}:${line}: no file for ${url}`);
    } else if (target.hash && file.endsWith('.md')) {
      const { anchors } = file === self ? page : await readPage(path.relative(CHECKOUT, file));
      if (!anchors.has(decodeURIComponent(target.hash.slice(1))))
        broken.push(`${page.name}:${line}: no heading for ${url}`);
    }
  }
  return broken;
}

describe('the documentation', () => {
  let pages: Page[];

  before(async () => {
    const files = await readdir(path.join(CHECKOUT, 'docs'), { recursive: true });
    const names = files.filter((file) => file.endsWith('.md')).map((file) => `docs/${file}`);
    pages = await Promise.all(['README.md', 'CONTRIBUTING.md', 'SECURITY.md', ...names].map(readPage));
  });

  it('has only TypeScript blocks that compile', async () => {
    expect(pages.flatMap(({ blocks }) => blocks)).to.not.be.empty;
    const errors = await compileErrors(pages);

    expect(errors.length, `\n${errors.join('\n')}\n`).to.equal(0);
  });

  it('has only relative links that lead to a file and a heading', async () => {
    expect(pages.flatMap(({ links }) => links)).to.not.be.empty;
    const broken = (await Promise.all(pages.map(brokenLinks))).flat();

    expect(broken.length, `\n${broken.join('\n')}\n`).to.equal(0);
  });
});

describe('the check of the documentation', () => {
  const block = (...lines: string[]) => ['```ts', ...lines, '```', ''].join('\n');

  it('names the page and line of a type error, a clash of merges and an import from another page', async () => {
    const named = block('// a.ts', 'export interface A { size: number }');
    const merge = (type: string) =>
      block(`import './a.js';`, `declare module './a.js' { interface A { size: ${type} } }`);
    const errors = await compileErrors([
      await parsePage('one.md', named + merge('number') + merge('string') + named),
      await parsePage('two.md', block(`import type { A } from './a.js';`, 'const text: string = null;')),
    ]);

    expect(errors.map((error) => /^\S+ \w+/.exec(error)?.[0])).to.have.members([
      'one.md:11: TS2717',
      'one.md:14: an',
      'two.md:2: TS2307',
      'two.md:3: TS2322',
    ]);
  });

  it('names the page and line of a link to a missing file or heading', async () => {
    const lines = [
      '# The `init` hook',
      '[a](#the-init-hook) [b](../README.md#install) [c](https://example.com/none) `[d](none.md)`',
      '[e](none.md)',
      '[f](../README.md#none)',
    ];

    expect(await brokenLinks(await parsePage('docs/sample.md', lines.join('\n')))).to.deep.equal([
      'docs/sample.md:3: no file for none.md',
      'docs/sample.md:4: no heading for ../README.md#none',
    ]);
  });
});
