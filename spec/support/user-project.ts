import { mkdtempSync, rmSync } from 'node:fs';
import { cp, mkdir, readdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { CHECKOUT, Child, run } from './child-process.js';

const STRICT_TSCONFIG = {
  compilerOptions: {
    target: 'ES2023',
    lib: ['ES2023'],
    module: 'NodeNext',
    types: ['node'],
    rootDir: 'src',
    outDir: 'dist',
    strict: true,
    skipLibCheck: false,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  },
  include: ['src'],
};

let scratch: string | undefined;
let tarball: Promise<string> | undefined;
let repository: Promise<string> | undefined;

/** A new folder outside the checkout, removed when the run ends. */
export function temporaryDirectory(name: string): string {
  if (scratch === undefined) {
    const root = (scratch = mkdtempSync(path.join(tmpdir(), 'mortise-')));
    process.on('exit', () => rmSync(root, { recursive: true, force: true }));
  }
  return mkdtempSync(path.join(scratch, `${name}-`));
}

/** The working tree as a clone would have it. With `borrowModules`, it can use the checkout's packages at once. */
export async function copyOfCheckout({ borrowModules = false } = {}): Promise<string> {
  const copy = temporaryDirectory('checkout');
  const generated = new Set(['.git', 'node_modules', 'dist']);
  await cp(CHECKOUT, copy, { recursive: true, filter: (file) => !generated.has(path.basename(file)) });
  if (borrowModules) await symlink(path.join(CHECKOUT, 'node_modules'), path.join(copy, 'node_modules'), 'junction');
  return copy;
}

/** The path of what `npm pack` makes. Packed once a run, from a copy, so that runs never share a dist/. */
export function packedTarball(): Promise<string> {
  return (tarball ??= pack());
}

/** A `git+file:` URL of a repository that holds the working tree, uncommitted changes included. Made once a run. */
export function gitUrl(): Promise<string> {
  return (repository ??= commitCopy());
}

async function pack(): Promise<string> {
  const destination = temporaryDirectory('tarball');
  await run('npm', ['pack', '--pack-destination', destination], { cwd: await copyOfCheckout({ borrowModules: true }) });
  const [file] = await readdir(destination);
  return path.join(destination, file!);
}

async function commitCopy(): Promise<string> {
  const cwd = await copyOfCheckout();
  await commitAll(cwd);
  return `git+${pathToFileURL(cwd).href}`;
}

/** Commits all that is in a folder, which becomes a repository if it is not one. Gives the commit's hash. */
export async function commitAll(cwd: string): Promise<string> {
  const settings = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  await run('git', ['init'], { cwd });
  await run('git', ['add', '--all'], { cwd });
  await run('git', [...settings, 'commit', '--message', 'Working tree'], { cwd });
  return (await run('git', ['rev-parse', 'HEAD'], { cwd })).trim();
}

/**
 * A user's strict TypeScript project, outside the checkout.
 *
 * @example
 * const project = await UserProject.create([await packedTarball()]);
 * await project.write({ 'src/main.ts': source });
 * await project.compile();
 * const server = project.start('dist/main.js');
 */
export class UserProject {
  readonly directory = temporaryDirectory('project');

  /** Installs `packages`, with TypeScript and Node's types at the checkout's versions. */
  static async create(packages: readonly string[]): Promise<UserProject> {
    const project = new UserProject();
    await project.write({
      'package.json': JSON.stringify({ name: 'app', private: true, type: 'module' }),
      'tsconfig.json': JSON.stringify(STRICT_TSCONFIG),
    });
    const tools = await Promise.all(['typescript', '@types/node'].map(atInstalledVersion));
    await project.run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...packages, ...tools]);
    return project;
  }

  /** Writes texts, by their paths in the project. */
  async write(files: Readonly<Record<string, string>>): Promise<void> {
    for (const [name, text] of Object.entries(files)) {
      const file = path.join(this.directory, name);
      await mkdir(path.dirname(file), { recursive: true });
      await writeFile(file, text);
    }
  }

  run(command: string, args: readonly string[]): Promise<string> {
    return run(command, args, { cwd: this.directory });
  }

  /** Compiles src/ into dist/. Rejects with the compiler's errors. */
  async compile(): Promise<void> {
    await this.run(process.execPath, ['node_modules/typescript/bin/tsc']);
  }

  /** Starts a compiled file on plain Node.js. */
  start(file: string, env?: NodeJS.ProcessEnv): Child {
    return new Child(process.execPath, [file], { cwd: this.directory, env });
  }
}

/** `name@version`, as the checkout has it installed. */
export async function atInstalledVersion(name: string): Promise<string> {
  const manifest = await readFile(path.join(CHECKOUT, 'node_modules', name, 'package.json'), 'utf8');
  return `${name}@${(JSON.parse(manifest) as { version: string }).version}`;
}
