import { spawn } from 'node:child_process';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { CliError } from './cli.error.js';
import { findPackage, findUp } from './packages.js';
import { supervise } from './processes.js';

/** Makes `tsc` watch, and print lines that a program can read. */
export const WATCH_ARGUMENTS = ['--watch', '--preserveWatchOutput', '--pretty', 'false', '--locale', 'en'];

/** Node's arguments for the project's own `tsc`. Only it emits decorator metadata, and version 7 has no API. */
export function tscArguments(directory: string, project: string | undefined): string[] {
  const config = project ? path.resolve(project) : findUp(['tsconfig.json'], directory);
  if (!config) throw new CliError(`There is no tsconfig.json in ${directory} or above it. Name one with --project.`);
  const typescript = findPackage('typescript', path.join(directory, 'package.json'));
  if (!typescript)
    throw new CliError(`TypeScript is not installed for ${directory}. Run \`npm install -D typescript\`.`);
  return [path.join(typescript.directory, typescript.manifest.bin!.tsc!), '--project', config];
}

/** Compiles the project that `file` is in, writing only to `outDir`, where each file keeps its whole path. */
export function compile(file: string, project: string | undefined, outDir: string): Promise<number> {
  const args = [...tscArguments(path.dirname(file), project), ...emitArguments(file, outDir, { noCheck: true })];
  return supervise(spawn(process.execPath, args, { stdio: ['ignore', 2, 2] }));
}

/** Makes `tsc` write only JavaScript with inline source maps, and only to `outDir`. `file` is any of the sources. */
export function emitArguments(file: string, outDir: string, more: Readonly<Record<string, boolean>>): string[] {
  const { root } = path.parse(file);
  const overrides = {
    outDir,
    rootDir: root,
    noEmit: false,
    emitDeclarationOnly: false,
    composite: false,
    incremental: false,
    tsBuildInfoFile: null,
    declaration: false,
    declarationMap: false,
    declarationDir: null,
    sourceMap: false,
    inlineSourceMap: true,
    sourceRoot: pathToFileURL(root).href,
    ...more,
  };
  return Object.entries(overrides).flatMap(([name, value]) => [`--${name}`, String(value)]);
}
