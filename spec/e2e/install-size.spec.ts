import { lstat, readdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { expect } from 'chai';
import { CHECKOUT, run } from '../support/child-process.js';
import { packedTarball, temporaryDirectory } from '../support/user-project.js';

const BLOCK = 4096;

/** Installs one package, with nothing beside it. Gives the project's folder. */
async function install(name: string): Promise<string> {
  const cwd = temporaryDirectory('install');
  await writeFile(path.join(cwd, 'package.json'), '{}');
  await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', name], { cwd });
  return cwd;
}

/** The bytes in its files, and what they and the folders take on a disk with the usual block size. */
async function sizeOf(project: string): Promise<{ bytes: number; onDisk: number }> {
  const folder = path.join(project, 'node_modules');
  const size = { bytes: 0, onDisk: 0 };
  for (const name of await readdir(folder, { recursive: true })) {
    const stats = await lstat(path.join(folder, name));
    if (stats.isFile()) size.bytes += stats.size;
    size.onDisk += stats.isFile() ? Math.ceil(stats.size / BLOCK) * BLOCK : BLOCK;
  }
  return size;
}

describe('an install of the package alone', () => {
  let project: string;

  before(async () => (project = await install(await packedTarball())));

  it("is no larger than bare Fastify's", async () => {
    const [ours, theirs] = [await sizeOf(project), await sizeOf(await install('fastify@5'))];
    const show = ({ bytes, onDisk }) => `${(onDisk / 1e6).toFixed(1)} MB on disk, ${(bytes / 1e6).toFixed(1)} in files`;
    console.log(`      Mortise: ${show(ours)}. Fastify: ${show(theirs)}.`);

    expect(ours.bytes).to.be.within(1e6, theirs.bytes);
    expect(ours.onDisk).to.be.at.most(theirs.onDisk);
  });

  it('has no package with an install script', async () => {
    const lock = await readFile(path.join(project, 'package-lock.json'), 'utf8');
    const { packages } = JSON.parse(lock) as { packages: Record<string, { hasInstallScript?: boolean }> };

    expect(packages).to.include.keys('node_modules/mortise', 'node_modules/ajv');
    expect(Object.keys(packages).filter((name) => packages[name]!.hasInstallScript)).to.deep.equal([]);
  });

  for (const [extension, licence] of [
    ['openapi', 'swagger-ui-dist/LICENSE'],
    ['openapi', 'swagger-ui-dist/NOTICE'],
    ['inspector', '@dagrejs/dagre/LICENSE'],
  ] as const) {
    it(`keeps ${licence} with the files that it covers`, async () => {
      const folder = path.join(project, 'node_modules/mortise/dist/extensions', extension);
      const holder = (await readdir(folder)).find((name) => /\.embed.*\.js$/.test(name));
      const text = await readFile(path.join(CHECKOUT, 'node_modules', licence), 'utf8');

      expect(await readFile(path.join(folder, holder!), 'utf8')).to.include(text.trim());
    });
  }
});
