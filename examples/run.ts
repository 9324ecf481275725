// `npm run example NAME`. The example runs in this process, so signals and the exit code are its own.
import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { MortiseError } from 'mortise';

function mainOf(name: string): URL {
  return new URL(`${name}/main.ts`, import.meta.url);
}

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

const names = readdirSync(new URL('.', import.meta.url)).filter((name) => existsSync(mainOf(name)));
const name = process.argv[2];

if (name === undefined || !names.includes(name)) {
  const problem = name === undefined ? 'Name an example' : `There is no example ${JSON.stringify(name)}`;
  fail(`${problem}. Run \`npm run example NAME\` with one of: ${names.sort().join(', ')}.`);
}

// The example sees the arguments that it would if it were run directly.
process.argv.splice(1, 2, fileURLToPath(mainOf(name)));

try {
  await import(mainOf(name).href);
} catch (error) {
  // A MortiseError's message says it all. Anything else is a bug, and keeps its stack.
  if (error instanceof MortiseError) fail(error.message);
  throw error;
}
