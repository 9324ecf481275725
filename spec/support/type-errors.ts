import { execFile } from 'node:child_process';

const DIRECTIVE = /^\s*\/\/ @ts-expect-error(.*)$/;

/** The `file:line` of each marked mistake, with the words after its directive, which its message must have. */
export function expectedErrors(file: string, source: string): [string, string][] {
  return source.split('\n').flatMap((line, index): [string, string][] => {
    const words = DIRECTIVE.exec(line)?.[1];
    return words === undefined ? [] : [[`${file}:${index + 2}`, words.trim()]];
  });
}

/** The source with its mistakes laid bare, on the same lines. */
export function withoutDirectives(source: string): string {
  return source
    .split('\n')
    .map((line) => (DIRECTIVE.test(line) ? '' : line))
    .join('\n');
}

/** Runs a compiler, and gives its messages for each `file:line`. Other output is listed under `elsewhere`. */
export async function diagnose(tsc: string, flags: readonly string[], cwd: string): Promise<Map<string, string[]>> {
  const output = await new Promise<string>((resolve) => {
    const args = [tsc, '--noEmit', '--pretty', 'false', ...flags];
    execFile(process.execPath, args, { cwd }, (_, stdout, stderr) => resolve(stdout + stderr));
  });
  const messages = new Map<string, string[]>();
  for (const entry of output.split(/\n(?=\S)/).filter((text) => text.trim())) {
    const [, file, line, message = entry] = /^(.+?)\((\d+),\d+\): (.*)$/s.exec(entry) ?? [];
    const place = file ? `${file}:${line}` : 'elsewhere';
    messages.set(place, [...(messages.get(place) ?? []), message]);
  }
  return messages;
}
