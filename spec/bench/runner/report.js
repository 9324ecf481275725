import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { BENCH, ROOT } from './build.js';
import { chart } from './chart.js';
import { SERVERS } from './servers.js';
import { PEER_LIMIT_MS } from './start-up.js';
import { median, quantile, ratios } from './statistics.js';
import { judge } from './targets.js';

const PAGE = path.join(ROOT, 'docs/performance.md');
const FIGURES = /(<!-- figures:start -->)[^]*(<!-- figures:end -->)/;
const PEERS = ['fastify', 'hono', '@ditsmod/core', '@nestjs/core', 'express', '@trufflesuite/uws-js-unofficial'];

function number(value, digits = 0) {
  return value?.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits }) ?? '';
}

function table(title, head, rows) {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  return `### ${title}\n\n${lines.join('\n')}`;
}

function throughputTable(scenario, servers) {
  const rows = Object.entries(servers)
    .sort(([, a], [, b]) => median(b.rate) - median(a.rate))
    .map(([name, { rate, p99, peakRss }]) => {
      const [low, middle, high] = [0.25, 0.5, 0.75].map((share) =>
        number(quantile(ratios(rate, servers.fastify?.rate), share), 2),
      );
      const spread = low && name !== 'fastify' ? `${low} to ${high}` : '';
      return [SERVERS[name].label, number(median(rate)), middle, spread, number(median(p99), 1), number(peakRss)];
    });
  return table(
    scenario,
    ['Server', 'Requests/s', 'To Fastify', 'Middle half of rounds', 'p99, ms', 'Peak RSS, MB'],
    rows,
  );
}

const SECTIONS = {
  hello: (servers) => throughputTable('hello', servers),
  order: (servers) => throughputTable('order', servers),
  'start-up': (frameworks) =>
    table(
      'Start-up and change, ms',
      ['Framework', '200 modules', '2,000 modules', 'First change', 'Changes 2 to 5', 'Changes 11 to 20', 'At once'],
      Object.entries(frameworks).map(([name, { small, large, ...changes }]) => [
        SERVERS[name].label,
        number(median(small)),
        number(median(large)) || `stopped at ${PEER_LIMIT_MS / 1000} s`,
        ...['firstChange', 'earlyChange', 'warmChange', 'hastyChange'].map((kind) => number(median(changes[kind]), 1)),
      ]),
    ),
  process: (frameworks) =>
    table(
      'A one-route process',
      ['Framework', 'From spawn to listening, ms'],
      Object.entries(frameworks).map(([name, series]) => [SERVERS[name].label, number(median(series))]),
    ),
  memory: ({ requests, first, last, highest }) =>
    table(
      "Mortise's RSS under lasting load, MB",
      ['Requests', 'First quarter', 'Last quarter', 'Highest sample'],
      [[number(requests), number(first, 1), number(last, 1), number(highest, 1)]],
    ),
};

async function tidy(markdown) {
  return format(markdown, { ...(await resolveConfig(PAGE)), filepath: PAGE });
}

/** The figures and the targets, as Markdown. */
export function report(results) {
  const sections = Object.keys(SECTIONS).flatMap((name) => (results[name] ? SECTIONS[name](results[name]) : []));
  const targets = judge(results).map(({ name, value, goal, holds }) => [
    name,
    number(value, 3),
    goal,
    holds ? 'yes' : '**no**',
  ]);
  return tidy([...sections, table('Targets', ['Mortise', 'Ratio', 'Target', 'Holds'], targets)].join('\n\n'));
}

export async function writeDocs(results) {
  const { packages } = JSON.parse(readFileSync(path.join(BENCH, 'package-lock.json'), 'utf8'));
  const versions = PEERS.map((name) => `\`${name}\` ${packages[`node_modules/${name}`].version}`).join(', ');
  const figures = [
    `Node.js ${process.versions.node} on ${availableParallelism()} cores (${cpus()[0].model.trim()}), with\n${versions}.`,
    "![Each server's rate as a multiple of Fastify's](performance.svg)",
    await report(results),
  ].join('\n\n');
  const page = readFileSync(PAGE, 'utf8');
  if (!FIGURES.test(page)) throw new Error(`${PAGE} has lost its figures:start and figures:end comments.`);
  writeFileSync(PAGE, await tidy(page.replace(FIGURES, (_, start, end) => `${start}\n\n${figures}\n${end}`)));
  writeFileSync(path.join(ROOT, 'docs/performance.svg'), chart(results));
}
