// `node spec/bench/reload.js`: the time from a save to the new answer in a new project with 500 routes, under
// `mortise dev` and `mortise dev --hot`. It needs `npm run build`, and the npm registry.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { inTurn, median, quantile } from './runner/statistics.js';

const CLI = 'dist/extensions/cli/main.js';
const MODES = { dev: [], 'dev --hot': ['--hot'] };
const [MODULES, ROUTES_EACH] = [50, 10];
const ROUNDS = Number(process.env.ROUNDS ?? 2);
const EDITS = Number(process.env.EDITS ?? 10);
/** As between a person's saves, so that tsc is done with the last one. */
const PAUSE_MS = 1500;
const DEADLINE_MS = 120_000;
const TARGET = 1 / 5;

const home = mkdtempSync(path.join(tmpdir(), 'mortise-reload-'));
const project = path.join(home, 'shop');
let saves = 0;
try {
  createProject();
  const times = Object.fromEntries(Object.keys(MODES).map((mode) => [mode, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const mode of inTurn(Object.keys(MODES), round)) times[mode].push(...(await measure(MODES[mode])));
  }
  for (const [mode, series] of Object.entries(times)) {
    const [middle, slow] = [median(series), quantile(series, 0.9)].map((ms) => ms.toFixed(0));
    console.log(`${mode}: median ${middle} ms, 90th percentile ${slow} ms, of ${series.length} saves`);
  }
  const share = median(times['dev --hot']) / median(times.dev);
  console.log(`--hot takes 1/${(1 / share).toFixed(1)} of the time. The target is under 1/${1 / TARGET}.`);
  if (share >= TARGET) process.exitCode = 1;
} finally {
  rmSync(home, { recursive: true, force: true });
}

function createProject() {
  execFileSync(process.execPath, [path.join(import.meta.dirname, '../..', CLI), 'new', project]);
  execFileSync('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund'], { cwd: project });
  const indexes = Array.from({ length: MODULES }, (_, index) => index);
  for (const index of indexes) {
    mkdirSync(path.join(project, `src/m${index}`));
    writeController(index, 'first');
    writeFileSync(
      path.join(project, `src/m${index}/service.ts`),
      `import { injectable } from 'mortise';\n@injectable()\nexport class Service${index} { count = 0; }\n`,
    );
    writeFileSync(
      path.join(project, `src/m${index}/module.ts`),
      `import { restModule } from 'mortise/rest';
import { Controller${index} } from './controller.js';
import { Service${index} } from './service.js';
@restModule({ controllers: [Controller${index}], providersPerMod: [Service${index}] })
export class Module${index} {}\n`,
    );
  }
  const root = path.join(project, 'src/app.module.ts');
  const imports = indexes.map((index) => `import { Module${index} } from './m${index}/module.js';\n`).join('');
  const mounts = indexes.map((index) => `{ module: Module${index}, path: 'm${index}' },`).join('\n');
  writeFileSync(root, imports + readFileSync(root, 'utf8').replace('imports: [', `imports: [${mounts}`));
}

function writeController(index, answer) {
  const methods = Array.from(
    { length: ROUTES_EACH },
    (_, route) => `  @route('GET', 'r${route}')\n  r${route}() { return '${answer} ' + this.service.count++; }`,
  );
  writeFileSync(
    path.join(project, `src/m${index}/controller.ts`),
    `import { controller, route } from 'mortise/rest';
import { Service${index} } from './service.js';
@controller()
export class Controller${index} {
  constructor(private readonly service: Service${index}) {}
${methods.join('\n')}
}\n`,
  );
}

async function measure(flags) {
  const port = await freePort();
  const args = [path.join('node_modules/mortise', CLI), 'dev', ...flags];
  const dev = spawn(process.execPath, args, { cwd: project, env: { ...process.env, PORT: port }, stdio: 'ignore' });
  const exited = once(dev, 'exit');
  try {
    await waitForAnswer(port, 0, '');
    const times = [];
    for (let edit = 0; edit < EDITS; edit++) {
      await sleep(PAUSE_MS);
      const [index, answer] = [++saves % MODULES, `save ${saves} `];
      const start = performance.now();
      writeController(index, answer);
      await waitForAnswer(port, index, answer);
      times.push(performance.now() - start);
    }
    return times;
  } finally {
    dev.kill();
    await exited;
  }
}

async function waitForAnswer(port, index, answer) {
  for (const deadline = Date.now() + DEADLINE_MS; Date.now() < deadline; await sleep(3)) {
    const response = await globalThis.fetch(`http://127.0.0.1:${port}/m${index}/r0`).catch(() => undefined);
    const text = await response?.text().catch(() => undefined);
    if (response?.ok && text?.includes(answer)) return;
  }
  throw new Error(`The application never answered "${answer}".`);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return String(port);
}
