import { exec } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cp, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { CliError } from './cli.error.js';
import type { Package } from './packages.js';

/** A tarball of a copy of Mortise, so that a new project does not depend on where that copy lies. */
export async function pack({ directory, manifest }: Package): Promise<Buffer> {
  if (!existsSync(path.join(directory, 'dist'))) {
    throw new CliError(`The Mortise in ${directory} is not built. Run \`npm run build\` there.`);
  }
  const stage = await mkdtemp(path.join(tmpdir(), 'mortise-cli-'));
  try {
    for (const name of [...(manifest.files ?? []), 'README.md', 'LICENSE']) {
      const source = path.join(directory, name);
      if (existsSync(source)) await cp(source, path.join(stage, name), { recursive: true });
    }
    // npm 10 runs `prepare` even with --ignore-scripts, and an installed copy cannot build itself.
    const { scripts, ...withoutScripts } = manifest;
    await writeFile(path.join(stage, 'package.json'), JSON.stringify(withoutScripts, null, 2));
    await promisify(exec)('npm pack --loglevel=error --pack-destination=.', { cwd: stage }).catch((error: Error) => {
      throw new CliError(`npm could not pack Mortise for the new project. ${error.message}`);
    });
    const tarball = (await readdir(stage)).find((name) => name.endsWith('.tgz'))!;
    return await readFile(path.join(stage, tarball));
  } finally {
    await rm(stage, { recursive: true, force: true });
  }
}
