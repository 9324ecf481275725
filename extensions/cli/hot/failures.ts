import { readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect, stripVTControlCharacters } from 'node:util';
import type { Exports } from './source-graph.js';

const HELD_CODE = /^(EADDRINUSE|EEXIST|EBUSY|EAGAIN|EWOULDBLOCK)$|LOCKED|IN_USE|_BUSY/;
const HELD_TEXT = /\b(already in use|is locked|(acquire|obtain|get|take|set) (a |the )?(file )?lock)\b/i;

/** A path as the user would type it. */
export function shown(file: string): string {
  return path.relative(process.cwd(), file);
}

/** Whether a new instance failed because the old one, which is still open, holds its port or lock. */
export function isHeld(error: unknown, depth = 0): boolean {
  if (!(error instanceof Error) || depth > 5) return false;
  const { code } = error as { code?: unknown };
  return HELD_CODE.test(String(code)) || HELD_TEXT.test(error.message) || isHeld(error.cause, depth + 1);
}

/** The error's message, and its place in the project. `exports` has the files that ran, by path. */
export function describeFailure(error: unknown, exports: ReadonlyMap<string, Exports>): string {
  if (!(error instanceof Error)) return `Something threw ${inspect(error)}.`;
  const stack = stripVTControlCharacters(error.stack ?? '');
  // Node.js puts the place of a bad import above the message.
  const heading = /^(?:file:\/\/|\/|[A-Z]:\\).*:\d+$/m.exec(stack.split(`${error.name}: `)[0]!)?.[0];
  const frames = stack.split('\n').filter((line) => /^\s+at /.test(line) && isInProject(line));
  const isWiring = error.name === 'MortiseError';
  const places = heading ? [`at ${heading}`] : frames.length > 0 || !isWiring ? frames : declarations(error, exports);
  const message = isWiring ? error.message : `${error.name}: ${error.message}`;
  const cause = error.cause instanceof Error && !message.includes(error.cause.message) ? [`Cause: ${error.cause}`] : [];
  return shorten([message, ...[...places, ...cause].map((line) => `    ${line.trim()}`)].join('\n'));
}

function isInProject(frame: string): boolean {
  const text = withPaths(frame);
  return text.includes(process.cwd() + path.sep) && !/[\\/](node_modules|extensions[\\/]cli[\\/]hot)[\\/]/.test(text);
}

/** A wiring error has no frame in the project, so its places are those of the classes in its first line. */
function declarations(error: Error, exports: ReadonlyMap<string, Exports>): string[] {
  const names = new Set(error.message.split('\n')[0]!.match(/\b[A-Z]\w+/g));
  return [...names].flatMap((name) =>
    [...exports.keys()].flatMap((file) => {
      const line = name in exports.get(file)! ? lineOfClass(file, name) : 0;
      return line > 0 ? [`at ${name} (${file}:${line})`] : [];
    }),
  );
}

function lineOfClass(file: string, name: string): number {
  const declaration = new RegExp(`\\bclass ${name}\\b`);
  try {
    const lines = readFileSync(file, 'utf8').split('\n');
    return lines.findIndex((line) => declaration.test(line)) + 1;
  } catch {
    // The file has been deleted since.
    return 0;
  }
}

function withPaths(text: string): string {
  return text.replace(/file:\/\/\/[^\s'")]+/g, (url) => {
    const plain = url.replace(/\?v=\d+/, '');
    try {
      return fileURLToPath(plain);
    } catch {
      return plain;
    }
  });
}

function shorten(text: string): string {
  return withPaths(text).replaceAll(process.cwd() + path.sep, '');
}
