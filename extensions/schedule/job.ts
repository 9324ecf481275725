import { type Class, type ExtensionContext, type ModuleRef, MortiseError, type ProviderRef } from 'mortise';
import { Logger } from 'mortise/logger';
import { scheduledMethods } from './decorators.js';
import type { JobContext } from './job-context.js';
import { type Trigger, triggerOf } from './trigger.js';

/** One decorator on one provider's method, as one generation runs it. */
export interface Job {
  /** The same in every generation that has the job. */
  readonly key: string;
  /** Runs that share one of these are runs of the same method. */
  readonly locks: readonly string[];
  readonly name: string;
  readonly moduleName: string;
  readonly trigger: Trigger;
  readonly overlap: boolean;
  readonly logger: Logger;
  run(context: JobContext): Promise<void>;
}

type Instance = Record<string | symbol, (...args: unknown[]) => unknown>;

const LEVELS: readonly string[] = ['App', 'Mod', 'Job'];

// Two classes may have one name, so keys are made of numbers.
const serials = new WeakMap<object, number>();
let serialCount = 0;

function serialOf(value: object): number {
  if (!serials.has(value)) serials.set(value, ++serialCount);
  return serials.get(value)!;
}

/** Checks and prepares the jobs of a module's own providers. It starts nothing. */
export async function jobsOf(module: ModuleRef, ctx: ExtensionContext): Promise<Job[]> {
  const { controllers = [] } = module.metadata as { controllers?: readonly unknown[] };
  const controller = controllers.find(hasJobs);
  if (controller) throw misplaced(controller, module, 'is a controller');

  const jobs: Job[] = [];
  for (const provider of module.providers) {
    const type = provider.useClass ?? provider.token;
    // An alias gives an instance that its own provider schedules already.
    if (!hasJobs(type) || provider.kind === 'alias' || !provider.active) continue;
    if (!LEVELS.includes(provider.level)) throw misplaced(type, module, `lives at ${provider.level}`);
    if (await isStandIn(provider, type)) continue;
    jobs.push(...compile(provider, type, ctx, await module.get(Logger)));
  }
  return jobs;
}

function hasJobs(type: unknown): type is Class {
  return typeof type === 'function' && scheduledMethods(type as Class).size > 0;
}

/** A value that takes the class's place, as a test's fake does, has none of its jobs. */
async function isStandIn({ kind, level, module, token }: ProviderRef, type: Class): Promise<boolean> {
  if (kind !== 'value') return false;
  // A value at Job could be no run's own instance.
  return level === 'Job' || ![await module.get(token)].flat().some((value) => value instanceof type);
}

function misplaced(type: Class, module: ModuleRef, problem: string): MortiseError {
  const methods = [...scheduledMethods(type).keys()].map((method) => `${String(method)}()`).join(', ');
  const fix = `Move ${methods} to a provider at App, Mod or Job.`;
  return new MortiseError(
    'MISPLACED_JOB',
    `${type.name} in ${module.name} ${problem}, so no job can run on it. ${fix}`,
  );
}

function compile(provider: ProviderRef, type: Class, ctx: ExtensionContext, logger: Logger): Job[] {
  const { module, level, token } = provider;
  const plan = ctx.planScope('Job');
  const getInstance = plan.resolverOf(provider);

  // A module that returns with other settings has a new key, but its id says that it does the same work.
  const home = level === 'App' && !provider.multi ? 'App' : `${level} ${module.key}`;
  const homes = module.id === undefined ? [home] : [home, `id ${module.id}`];

  return [...scheduledMethods(type)].flatMap(([method, timings]) => {
    const name = `${type.name}.${String(method)}`;
    const locks = homes.map((place) => JSON.stringify([place, serialOf(token), serialOf(type), String(method)]));
    const getArguments = plan.argumentsOf(module, type, method);
    const run = async (context: JobContext): Promise<void> => {
      const scope = plan.open(context);
      try {
        const instance = (await getInstance(scope)) as Instance;
        await instance[method]!(...(await getArguments(scope)));
      } finally {
        await scope.close();
      }
    };
    return timings.map((timing, index) => {
      const trigger = triggerOf(timing, `${name}() in ${module.name}`);
      const overlap = timing.options.overlap ?? false;
      return { key: `${locks[0]} ${index}`, locks, name, moduleName: module.name, trigger, overlap, logger, run };
    });
  });
}
