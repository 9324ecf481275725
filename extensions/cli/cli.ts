import { parseArgs } from 'node:util';
import { describeError, UsageError } from './cli.error.js';
import { type Command, type CommandName, COMMANDS, type Flags } from './commands.js';
import { develop } from './dev/dev.command.js';
import { splitNodeFlags } from './dev/node-flags.js';
import { commandHelp, generalHelp } from './help.js';
import { createProject } from './new.command.js';
import { ownPackage } from './packages.js';
import { report } from './report.command.js';

interface Terminal {
  readonly stdout: { write(text: string): unknown };
  readonly stderr: { write(text: string): unknown };
}

/** Runs a command line and gives its exit code: 0, 1 for a failure, or 2 for a wrong command line. */
export async function runCli(args: readonly string[], { stdout, stderr }: Terminal): Promise<number> {
  try {
    const outcome = await dispatch(args);
    if (typeof outcome === 'number') return outcome;
    stdout.write(`${outcome}\n`);
    return 0;
  } catch (error) {
    stderr.write(`${describeError(error)}\n`);
    if (!(error instanceof UsageError)) return 1;
    stderr.write(`See \`mortise ${isCommand(args[0]) ? `${args[0]} ` : ''}--help\`.\n`);
    return 2;
  }
}

/** Gives the text to print, or the exit code of a command that has done its own printing. */
async function dispatch(args: readonly string[]): Promise<string | number> {
  const [name, ...rest] = args;
  if (name === 'help' || name === '--help' || name === '-h') {
    return isCommand(rest[0]) ? commandHelp(rest[0]) : generalHelp();
  }
  if (name === '--version' || name === '-v') return ownPackage().manifest.version;
  if (!isCommand(name)) {
    const problem = name === undefined ? 'Name a command' : `"${name}" is not a command. Use one of these`;
    throw new UsageError(`${problem}: ${Object.keys(COMMANDS).join(', ')}.`);
  }

  const { nodeFlags, rest: own } = name === 'dev' ? splitNodeFlags(rest) : { nodeFlags: [], rest };
  const { flags, positionals } = parse(COMMANDS[name], own);
  const [target, surplus] = positionals;
  if (flags.help) return commandHelp(name);
  if (surplus !== undefined) throw new UsageError(`\`mortise ${name}\` takes one argument, so "${surplus}" is extra.`);
  if (flags.json && flags.yaml) throw new UsageError('Give --json or --yaml, not both.');
  if (flags.hot) return (await import('./dev/hot.command.js')).developHot(target, flags.project, nodeFlags, args);
  if (name === 'dev') return develop(target ?? 'dist/main.js', flags.project, nodeFlags);
  if (name !== 'new') return report(name, target, flags, args);
  if (!target) throw new UsageError('Name the folder to make, as in `mortise new shop`.');
  return createProject(target, flags.extension ? 'extension' : 'app', ownPackage());
}

function isCommand(name: string | undefined): name is CommandName {
  return name !== undefined && Object.hasOwn(COMMANDS, name);
}

function parse({ options }: Command, args: string[]): { flags: Flags; positionals: string[] } {
  try {
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    return { flags: values as Flags, positionals };
  } catch (error) {
    throw new UsageError((error as Error).message.replace(/ To specify a positional[^]*/, ''));
  }
}
