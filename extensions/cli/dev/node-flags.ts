import { UsageError } from '../cli.error.js';

/** Node's flags whose value may follow as an argument of its own. Any other takes its value after `=`. */
const TAKE_A_VALUE = /^(-r|-C|--(require|import|conditions|env-file(-if-exists)?|inspect-port|disable-warning))$/;
/** Flags that Node takes on its command line, but not in NODE_OPTIONS. */
const NOT_LISTED = /^--(env-file(-if-exists)?|expose[-_]gc|stack[-_]size|(cpu|heap)-prof[\w-]*)(=|$)/;

/** Separates Node's flags, which are for the application's process, from the command's own arguments. */
export function splitNodeFlags(args: readonly string[]): { nodeFlags: string[]; rest: string[] } {
  const nodeFlags: string[] = [];
  const rest: string[] = [];
  const queue = [...args];
  while (queue.length > 0 && queue[0] !== '--') {
    const arg = queue.shift()!;
    if (/^--watch(?![a-z])/.test(arg)) throw new UsageError(`Leave out ${arg}: \`mortise dev\` does the watching.`);
    if (TAKE_A_VALUE.test(arg)) {
      const value = queue.shift();
      if (value === undefined || value.startsWith('-')) throw new UsageError(`${arg} needs a value.`);
      nodeFlags.push(arg, value);
    } else if (arg.startsWith('--') && (NOT_LISTED.test(arg) || process.allowedNodeEnvironmentFlags.has(arg))) {
      nodeFlags.push(arg);
    } else {
      rest.push(arg);
    }
  }
  return { nodeFlags, rest: [...rest, ...queue] };
}

/** The files that `--env-file` and `--env-file-if-exists` name. */
export function envFilesOf(nodeFlags: readonly string[]): string[] {
  return nodeFlags.flatMap((flag, index) => {
    const match = /^--env-file(?:-if-exists)?(?:=(.*))?$/s.exec(flag);
    return match ? [match[1] ?? nodeFlags[index + 1]!] : [];
  });
}
