import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { expect } from 'chai';
import { AppModule } from '../../examples/openapi/app.module.js';
import { run } from '../support/child-process.js';
import { listen } from '../support/http.js';
import { temporaryDirectory } from '../support/user-project.js';

// The generator needs TypeScript 5, so it cannot share the checkout's packages.
const PACKAGES = ['typescript@5', 'openapi-typescript@7', 'openapi-fetch@0.15'];

const TSCONFIG = {
  compilerOptions: { target: 'ES2022', module: 'NodeNext', strict: true, types: [], outDir: 'dist' },
  include: ['src'],
};

const CLIENT = `
import createClient from 'openapi-fetch';
import type { paths } from './api.js';

declare const process: { argv: string[] };
const client = createClient<paths>({ baseUrl: process.argv[2] });
const headers = { authorization: 'Basic ' + btoa('demo:secret') };

const added = await client.POST('/books', {
  headers,
  body: { title: 'Emma', genre: 'fiction', year: null, tags: ['a,b', 'c d'], shelves: ['A', 3], chapters: [['I']] },
});
const id: number = added.data!.id!;
const params = { path: { id } };
const found = await client.GET('/books', { params: { query: { tags: ['a,b', 'c d'], limit: 5 } } });
const titles: string[] = found.data!.books.map((book) => book.title);
const review = await client.POST('/books/{id}/reviews', { params, body: { stars: 4, text: ' Fine. ' } });
const refused = await client.GET('/books', { params: { query: { limit: 0 } } });
const removed = await client.DELETE('/books/{id}', { params, headers });
const statuses = [added, refused, removed].map(({ response }) => response.status);
console.log(JSON.stringify({ id, titles, review: review.data, statuses }));

export function mistakes(): void {
  // @ts-expect-error -- a book needs a title
  void client.POST('/books', { body: { genre: 'fiction' } });
  // @ts-expect-error -- not one of the genres
  void client.GET('/books', { params: { query: { genre: 'poetry' } } });
  // @ts-expect-error -- the id is a number
  void client.GET('/books/{id}', { params: { path: { id: 'one' } } });
  // @ts-expect-error -- the Zod model has a number here
  void client.POST('/books/{id}/reviews', { params, body: { stars: 'five', text: '' } });
}
`;

describe('a client generated from the served document', () => {
  it('type-checks, refuses wrong calls at compile time, and calls the example', async () => {
    const cwd = temporaryDirectory('client');
    const node = (...args: string[]) => run(process.execPath, args, { cwd });
    await mkdir(path.join(cwd, 'src'));
    await writeFile(path.join(cwd, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
    await writeFile(path.join(cwd, 'tsconfig.json'), JSON.stringify(TSCONFIG));
    await writeFile(path.join(cwd, 'src/client.ts'), CLIENT);
    await run('npm', ['install', '--prefer-offline', '--ignore-scripts', '--no-audit', ...PACKAGES], { cwd });
    const { origin } = await listen(AppModule);

    await node('node_modules/openapi-typescript/bin/cli.js', `${origin}/openapi.json`, '--output', 'src/api.ts');
    await node('node_modules/typescript/bin/tsc');

    expect(JSON.parse(await node('dist/client.js', origin))).to.eql({
      id: 3,
      titles: ['Emma'],
      review: { stars: 4, text: 'Fine.' },
      statuses: [201, 400, 204],
    });
  });
});
