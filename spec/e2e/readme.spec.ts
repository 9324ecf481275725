import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { expect } from 'chai';
import { CHECKOUT, type Child } from '../support/child-process.js';
import { freePort } from '../support/postgres.js';
import { atInstalledVersion, packedTarball, UserProject } from '../support/user-project.js';

describe("the README's first program", () => {
  let server: Child | undefined;
  afterEach(() => server?.stop());

  it('compiles with the settings shown, and its client gets the greeting', async () => {
    const readme = await readFile(path.join(CHECKOUT, 'README.md'), 'utf8');
    const block = (language: string) => new RegExp(`^\`{3}${language}\n([^]*?)^\`{3}`, 'm').exec(readme)![1]!;
    const project = await UserProject.create([await packedTarball(), await atInstalledVersion('zod')]);
    await project.write({
      'main.ts': block('ts').replaceAll('3000', String(await freePort())),
      'tsconfig.json': block('json'),
    });
    await project.compile();

    server = project.start('main.js');

    expect((await server.waitFor(/^Hello.*\n/m))[0]).to.equal('Hello, world!\n');
  });
});
