import { cp, readFile } from 'node:fs/promises';
import path from 'node:path';
import { expect } from 'chai';
import type { Page } from 'playwright-core';
import { useBrowser } from '../support/browser.js';
import { CHECKOUT, Child } from '../support/child-process.js';
import { atInstalledVersion, packedTarball, UserProject } from '../support/user-project.js';

const MARKUP = '<img src=x onerror="alert(1)"> & 木工';

async function add(page: Page, title: string) {
  await page.getByLabel('New todo').fill(title);
  await page.getByRole('button', { name: 'Add' }).click();
}
const shows = (page: Page, role: 'status' | 'alert', text: string) =>
  page.getByRole(role).getByText(text, { exact: true }).waitFor();
const titles = (page: Page) => page.locator('li span').allTextContents();

describe('the todo example, in Chromium', () => {
  const visit = useBrowser();
  let server: Child | undefined;
  afterEach(() => server?.stop());

  function start(port = '0') {
    server = new Child('npm', ['run', '--silent', 'example', 'todo'], { env: { PORT: port } });
    return server.address();
  }

  it('adds, marks, filters and removes, and a second tab keeps up', async () => {
    const origin = await start();
    const [one, other] = [await visit(origin), await visit(origin)];
    const { page } = one;
    await shows(page, 'status', '0 open, 0 done');

    await add(page, '  Saw ');
    await shows(page, 'status', '1 open, 0 done');
    await add(page, MARKUP);
    await shows(other.page, 'status', '2 open, 0 done');
    expect(await titles(other.page)).to.eql(['Saw', MARKUP]);
    expect(await page.locator('time').first().textContent()).to.match(/^\d+:\d\d/);

    await page.getByRole('checkbox', { name: 'Saw' }).press('Space');
    await shows(page, 'status', '1 open, 1 done');
    expect(await page.locator('li:has(:focus) span').allTextContents()).to.eql(['Saw']);

    await other.page.getByRole('radio', { name: 'Open' }).check();
    await other.page.getByRole('checkbox', { name: 'Saw' }).waitFor({ state: 'detached' });
    expect(await titles(other.page)).to.eql([MARKUP]);

    await other.page.getByRole('button', { name: 'Remove' }).click();
    await shows(page, 'status', '0 open, 1 done');
    expect(await titles(page)).to.eql(['Saw']);
    expect([one, other].flatMap(({ errors, foreignRequests }) => [...errors, ...foreignRequests])).to.eql([]);
  });

  it('says why it refuses, stops cleanly with a stream open, and reconnects to the next server', async () => {
    const origin = await start();
    const { page } = await visit(origin);
    await add(page, ' ');
    await shows(page, 'alert', 'Write something to do.');
    await add(page, 'Saw');
    await shows(page, 'status', '1 open, 0 done');
    await add(page, 'Saw');
    await shows(page, 'alert', '“Saw” is already on the list.');

    expect(await server!.stop()).to.include({ code: 0, stderr: '' });
    await shows(page, 'status', 'Reconnecting…');
    await page.getByRole('checkbox').click();
    await shows(page, 'alert', 'The server cannot be reached.');
    expect(await page.getByRole('checkbox').isChecked()).to.equal(false);

    await start(new URL(origin).port);
    await shows(page, 'status', '0 open, 0 done');
    expect(await titles(page)).to.eql([]);
  });

  it('compiles and works on the packed package, where a renamed field breaks both sides', async () => {
    const libraries = await Promise.all(['zod', 'rolldown'].map(atInstalledVersion));
    const project = await UserProject.create([await packedTarball(), ...libraries]);
    const cwd = project.directory;
    await cp(path.join(CHECKOUT, 'examples/todo'), cwd, { recursive: true, filter: (file) => !file.endsWith('dist') });
    const tsc = (folder: string) =>
      new Child(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder], { cwd }).exited;
    for (const exit of await Promise.all([tsc('.'), tsc('web')])) expect(exit.code, exit.stdout).to.equal(0);

    server = project.start('main.js', { PORT: '0' });
    const { page, errors } = await visit(await server.address());
    await add(page, 'Saw');
    await shows(page, 'status', '1 open, 0 done');
    expect(errors).to.eql([]);

    const contracts = await readFile(path.join(cwd, 'shared/contracts.ts'), 'utf8');
    await project.write({ 'shared/contracts.ts': contracts.replace('title: z.string()', 'name: z.string()') });
    const [onServer, onPage] = await Promise.all([tsc('.'), tsc('web')]);
    expect(onServer.stdout).to.match(/^server\/.*'title'/m);
    expect(onPage.stdout).to.match(/^web\/page\.ts.*'title'/m);
  });
});
