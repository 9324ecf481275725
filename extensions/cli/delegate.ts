import { spawn } from 'node:child_process';
import path from 'node:path';
import { CliError } from './cli.error.js';
import { findPackage, ownPackage } from './packages.js';
import { supervise } from './processes.js';

/** If `file` imports another copy of Mortise, runs the command line with that copy and gives its exit code. */
export function delegate(file: string, args: readonly string[]): Promise<number> | undefined {
  const theirs = findPackage('mortise', file);
  if (!theirs) throw new CliError(`Mortise is not installed for ${file}. Run \`npm install\` in its project.`);
  if (theirs.directory !== ownPackage().directory) {
    const bin = theirs.manifest.bin?.mortise;
    if (!bin) throw new CliError(`The Mortise in ${theirs.directory} has no command. Update it.`);
    return supervise(spawn(process.execPath, [path.join(theirs.directory, bin), ...args], { stdio: 'inherit' }));
  }
  return undefined;
}
