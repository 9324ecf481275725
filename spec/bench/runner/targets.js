import { median, ratio } from './statistics.js';

/** Each target that these results can judge, as `{ name, value, goal, holds }`. */
export function judge(results) {
  const targets = [];
  const add = (name, value, goal, holds) => Number.isFinite(value) && targets.push({ name, value, goal, holds });
  const atLeast = (name, value, bound) => add(name, value, `≥ ${bound}`, value >= bound);
  const atMost = (name, value, bound) => add(name, value, `≤ ${bound}`, value <= bound);
  const rate = (scenario, name, base) => ratio(results[scenario]?.[name]?.rate, results[scenario]?.[base]?.rate);

  for (const scenario of ['hello', 'order']) {
    const { mortise, fastify, 'mortise-2000': manyRoutes } = results[scenario] ?? {};
    atLeast(`${scenario}: rate to Fastify's`, rate(scenario, 'mortise', 'fastify'), 1);
    atLeast(`${scenario}: rate to Fastify's, the floor`, rate(scenario, 'mortise', 'fastify'), 0.95);
    atMost(`${scenario}: p99 to Fastify's`, ratio(mortise?.p99, fastify?.p99), 1.1);
    atMost(`${scenario}: peak RSS to Fastify's`, mortise?.peakRss / fastify?.peakRss, 1.1);
    atLeast(`${scenario}: rate with 2,000 routes to that with two`, median(manyRoutes?.toTwoRoutes), 0.95);
  }
  atLeast("order: rate to Ditsmod's", rate('order', 'mortise', 'ditsmod'), 1.5);
  atLeast("order: rate to NestJS's", rate('order', 'mortise', 'nest'), 5);
  atLeast("hello on uWebSockets.js: rate to Fastify's", rate('hello', 'mortise-uws', 'fastify'), 1.4);
  atLeast("order on uWebSockets.js: rate to Fastify's", rate('order', 'mortise-uws', 'fastify'), 1.8);
  atLeast("order with `batchAnswers`: rate to Fastify's", rate('order', 'mortise-uws-batch', 'fastify'), 1.8);

  const { mortise, fastify } = results['start-up'] ?? {};
  atMost("Start-up with 200 modules to Fastify's", ratio(mortise?.small, fastify?.small), 0.4);
  atMost('Start-up with 2,000 modules to that with 200', ratio(mortise?.large, mortise?.small), 12);
  atMost("One-route process to Fastify's", ratio(results.process?.mortise, results.process?.fastify), 1);
  atMost('RSS over two million requests: last quarter to first', results.memory?.last / results.memory?.first, 1.05);
  return targets;
}
