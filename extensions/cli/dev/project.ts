import { execFile } from 'node:child_process';
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { CliError } from '../cli.error.js';
import { findUp } from '../packages.js';
import { tscArguments } from '../typescript.js';

const BESIDE_THE_MANIFEST = ['package.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', '.env', '.env.local'];

/** The options that change what a transformer must emit, or where the files are. */
export interface CompilerOptions {
  readonly target?: string;
  readonly rootDir?: string;
  readonly outDir?: string;
  readonly strict?: boolean;
  readonly strictNullChecks?: boolean;
  readonly experimentalDecorators?: boolean;
  readonly emitDecoratorMetadata?: boolean;
  readonly useDefineForClassFields?: boolean;
  readonly verbatimModuleSyntax?: boolean;
}

export interface Project {
  /** The folder of the tsconfig file. */
  readonly directory: string;
  /** Node's arguments for the project's `tsc`. */
  readonly tsc: readonly string[];
  readonly options: CompilerOptions;
  /** The TypeScript file to run. */
  readonly entry: string;
  /** Where the sources are, and where the project's own build puts them, if that is elsewhere. */
  readonly built?: { readonly rootDir: string; readonly outDir: string };
  /** The tsconfig files, the manifest and the like. They need not exist. An edit to one restarts everything. */
  readonly settingsFiles: readonly string[];
}

/** Asks the project's `tsc` for its options, since only it knows all that `extends` can mean. */
export async function readProject(target: string | undefined, configFile: string | undefined): Promise<Project> {
  const tsc = tscArguments(process.cwd(), configFile);
  const shown = await promisify(execFile)(process.execPath, [...tsc, '--showConfig'], { maxBuffer: Infinity }).catch(
    (error: Error & { stdout?: string }) => {
      throw new CliError(error.stdout?.trim() || error.message);
    },
  );
  const { compilerOptions: options = {} } = JSON.parse(shown.stdout) as { compilerOptions?: CompilerOptions };
  const named = realpathSync(tsc.at(-1)!);
  const file = statSync(named).isDirectory() ? path.join(named, 'tsconfig.json') : named;
  const directory = path.dirname(file);

  const entry = findEntry(target, directory, options);
  const manifest = findUp(['package.json'], path.dirname(entry)) ?? path.join(directory, 'package.json');
  if (!entry.endsWith('.mts') && packageType(manifest) !== 'module') {
    throw new CliError(`--hot reloads ES modules only. Add "type": "module" to ${manifest}, or leave out --hot.`);
  }
  const others = BESIDE_THE_MANIFEST.map((name) => path.join(path.dirname(manifest), name));
  const rootDir = options.rootDir ? path.resolve(directory, options.rootDir) : path.dirname(entry);
  const built = options.outDir ? { rootDir, outDir: path.resolve(directory, options.outDir) } : undefined;
  return { directory, tsc, options, entry, built, settingsFiles: [...withExtended(file), ...others] };
}

/** A file's text as `tsc` reads it, or nothing if it is not a file that can be read. */
export function readText(file: string): string | undefined {
  try {
    const bytes = readFileSync(file);
    // Windows PowerShell writes UTF-16. The decoder drops the byte order mark.
    return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
  } catch {
    return undefined;
  }
}

function packageType(manifest: string): unknown {
  try {
    return (JSON.parse(readText(manifest) ?? '{}') as { type?: unknown } | null)?.type;
  } catch (error) {
    throw new CliError(`${manifest} is not valid JSON: ${(error as Error).message}`);
  }
}

/** Plain `dev` is given the compiled file, so that name leads to its source here. */
function findEntry(target: string | undefined, directory: string, { rootDir, outDir = '.' }: CompilerOptions): string {
  const inOutDir = target ? path.relative(path.resolve(directory, outDir), path.resolve(target)) : 'main.js';
  const sources = [rootDir ?? 'src', 'src', '.'].map((root) => path.resolve(directory, root, inOutDir));
  const candidates = [...(target ? [target] : []), ...sources].map((file) => file.replace(/\.(m?)js$/, '.$1ts'));
  const entry = candidates.find((file) => /\.m?ts$/.test(file) && existsSync(file));
  if (entry) return realpathSync(entry);
  const problem = target ? `Found no TypeScript source for ${target}` : 'Found no src/main.ts';
  throw new CliError(`${problem}. Name the file that starts the application.`);
}

/** A tsconfig file and those that it extends by a relative path. One from a package changes with the lock file. */
function withExtended(file: string): string[] {
  const files = new Set([file]);
  for (const each of files) {
    const bases = /"extends"\s*:\s*("[^"]*"|\[[^\]]*)/.exec(readText(each) ?? '')?.[1] ?? '';
    for (const [, base] of bases.matchAll(/"(\.[^"]*?)(?:\.json)?"/g)) {
      files.add(path.resolve(path.dirname(each), `${base}.json`));
    }
  }
  return [...files];
}
