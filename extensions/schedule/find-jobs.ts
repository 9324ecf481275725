import { type Class, type ExtensionContext, type ModuleRef, MortiseError, type Scope, tokenName } from 'mortise';
import { type DecoratedProvider, decoratedProviders } from 'mortise/kit';
import { Logger } from 'mortise/logger';
import { FEATURES, type Timing, TIMINGS } from './decorators.js';
import type { Job } from './job.js';
import { triggerOf } from './trigger.js';

type Instance = Record<string | symbol, (...args: unknown[]) => unknown>;

const LEVELS: readonly string[] = ['App', 'Mod', 'Job'];

// Two classes may have one name, so keys are made of numbers.
const serials = new WeakMap<object, number>();
let serialCount = 0;

function serialOf(value: object): number {
  if (!serials.has(value)) serials.set(value, ++serialCount);
  return serials.get(value)!;
}

/** Checks and prepares the jobs of every module's providers. It starts nothing. */
export async function findJobs(ctx: ExtensionContext): Promise<Job[]> {
  for (const module of ctx.modules) refuseControllers(module);

  const jobs: Job[] = [];
  for (const found of decoratedProviders(TIMINGS, ctx.modules)) {
    const { provider, type } = found;
    if (!LEVELS.includes(provider.level)) throw misplaced(type, provider.module, `lives at ${provider.level}`);
    if (await isStandIn(found)) continue;
    for (const feature of Object.values(FEATURES)) ctx.claim(feature, type);
    jobs.push(...compile(found, ctx, await provider.module.get(Logger)));
  }
  return jobs;
}

function refuseControllers(module: ModuleRef): void {
  const { controllers = [] } = module.metadata as { controllers?: readonly Class[] };
  const controller = controllers.find((type) => TIMINGS.members(type).size > 0);
  if (controller) throw misplaced(controller, module, 'is a controller');
}

/** A value that takes the class's place, as a test's fake does, has none of its jobs. */
async function isStandIn({ provider, type }: DecoratedProvider<Timing>): Promise<boolean> {
  const { kind, level, module, token } = provider;
  if (kind !== 'value') return false;
  // Each run gets an instance of its own at Job, which a value cannot give.
  return level === 'Job' || ![await module.get(token)].flat().some((value) => value instanceof type);
}

function misplaced(type: Class, module: ModuleRef, problem: string): MortiseError {
  const methods = [...TIMINGS.members(type).keys()].map((method) => `${String(method)}()`).join(', ');
  const fix = `Move ${methods} to a provider at App, Mod or Job.`;
  return new MortiseError(
    'MISPLACED_JOB',
    `${tokenName(type)} in ${module.name} ${problem}, so no job can run on it. ${fix}`,
  );
}

function compile({ provider, type, methods }: DecoratedProvider<Timing>, ctx: ExtensionContext, logger: Logger): Job[] {
  const { module, level, token, multi } = provider;
  // A module that returns with other settings has a new key, but its id says that it does the same work.
  const home = level === 'App' && !multi ? 'App' : `${level} ${module.key}`;
  const homes = module.id === undefined ? [home] : [home, `id ${module.id}`];
  const moduleIds = nearestIds(module, ctx.modules);

  return [...methods].flatMap(([method, timings]) => {
    const name = `${tokenName(type)}.${String(method)}`;
    const locks = homes.map((place) => JSON.stringify([place, serialOf(token), serialOf(type), String(method)]));
    // The items of a multi token stand side by side, so none takes over another's token.
    const tokenKey = multi ? locks[0]! : JSON.stringify([home, serialOf(token), String(method)]);

    // Each method has its own plan, so that replacing what one injects does not stop the runs of another.
    const plan = ctx.planScope('Job');
    const getInstance = plan.resolverOf(provider);
    const getArguments = plan.argumentsOf(module, type, method);
    const prepare = async (scope: Scope): Promise<() => unknown> => {
      const instance = (await getInstance(scope)) as Instance;
      const args = await getArguments(scope);
      return () => instance[method]!(...args);
    };

    const shared = { locks, tokenKey, moduleIds, name, moduleName: module.name, logger, plan, prepare };
    return timings.map((timing, index) => ({
      ...shared,
      key: `${locks[0]} ${index} ${serialOf(timing)}`,
      trigger: triggerOf(timing, `${name}() in ${module.name}`),
      overlap: timing.options.overlap ?? false,
    }));
  });
}

/** The root's id is left out for the modules below it, since it would tie every job to every other. */
function nearestIds(module: ModuleRef, modules: readonly ModuleRef[]): string[] {
  const root = modules.at(-1);
  const reached = new Set([module]);
  for (const child of reached) {
    if (child.id !== undefined) continue;
    for (const parent of modules) {
      if (parent !== root && parent.edges.some((edge) => edge.module === child)) reached.add(parent);
    }
  }
  return [...reached].flatMap(({ id }) => id ?? []);
}
