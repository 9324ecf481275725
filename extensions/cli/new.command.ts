import { lstatSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { CliError } from './cli.error.js';
import type { Package } from './packages.js';
import { pack } from './vendor.js';

type Kind = 'app' | 'extension';

/** Writes a new project, or nothing if any of its files is there already. Gives the next steps. */
export async function createProject(target: string, kind: Kind, mortise: Package): Promise<string> {
  const directory = path.resolve(target);
  const { version, devDependencies = {} } = mortise.manifest;
  const tarball = `vendor/mortise-${version}.tgz`;
  const values = {
    name: packageName(path.basename(directory)) || kind,
    version,
    tarball,
    typescript: devDependencies.typescript!,
    nodeTypes: devDependencies['@types/node']!,
    oxc: devDependencies['oxc-transform']!,
    zod: devDependencies.zod!,
  };
  const files = new Map<string, string | Buffer>([...templates('common', values), ...templates(kind, values)]);

  const obstacles = new Set([...files.keys(), tarball].flatMap((name) => obstacleTo(path.join(directory, name)) ?? []));
  if (obstacles.size > 0) {
    throw new CliError(
      `Nothing was written, since these exist:\n  ${[...obstacles].join('\n  ')}\nName another folder.`,
    );
  }
  files.set(tarball, await pack(mortise));
  for (const [name, content] of files) {
    const file = path.join(directory, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, content, { flag: 'wx' });
  }
  const last = kind === 'app' ? 'npm run dev' : 'npm test';
  return `Made ${values.name} in ${directory}. In that folder, run:\n\n  npm install\n  ${last}`;
}

/** A name that npm accepts, and that needs no escaping in a template. */
function packageName(folder: string): string {
  const plain = folder.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const name = plain.replace(/[^a-z\d._]+/g, '-').replace(/^[._-]+|-+$/g, '');
  // A package named mortise would import itself.
  return name === 'mortise' ? 'my-mortise' : name;
}

/** The file itself if it exists, or a file that stands where one of its folders should. */
function obstacleTo(file: string): string | undefined {
  const folder = path.dirname(file);
  if (folder === file) return undefined;
  try {
    return lstatSync(file) && file;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENOTDIR' ? obstacleTo(folder) : undefined;
  }
}

/** Templates end in `.tpl`, which keeps npm and tsc from taking them for this package's own files. */
function templates(folder: string, values: Readonly<Record<string, string>>): [string, string][] {
  const root = fileURLToPath(new URL(`./templates/${folder}`, import.meta.url));
  return readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((name) => statSync(path.join(root, name)).isFile())
    .map((name) => [
      name.replace(/\.tpl$/, ''),
      readFileSync(path.join(root, name), 'utf8').replace(/\{\{(\w+)\}\}/g, (_, key: string) => values[key]!),
    ]);
}
