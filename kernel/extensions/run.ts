import { isDeepStrictEqual } from 'node:util';
import type { BuiltGeneration } from '../app/generation.js';
import type { Link } from '../di/binding.js';
import { constructorDependencies, constructorWarnings } from '../di/constructors.js';
import { type Container, valueOf } from '../di/container.js';
import { Plan } from '../di/scope-plan.js';
import { MortiseError } from '../errors.js';
import { isThenable } from '../maybe-async.js';
import type { ModuleNode } from '../modules/module.js';
import { Claims } from './claims.js';
import type { ExtensionContext } from './extension.js';
import { type Member, orderExtensions, type Schedule } from './order.js';

/** How one extension's turn went. */
export interface ExtensionRun {
  readonly name: string;
  readonly group: string;
  /** The name of its module. */
  readonly module: string;
  /** Its construction, the providers built for that, and its `init`. */
  readonly durationMs: number;
}

/** Gives each extension its turn, and then reports the declarations that none of them claimed. */
export async function runExtensions(generation: BuiltGeneration, container: Container): Promise<void> {
  const schedule = orderExtensions(generation.modules);
  const claims = new Claims();
  generation.replacedExtensions.push(...schedule.replaced.map(({ name }) => name));
  for (const member of schedule.members) {
    const startedAt = performance.now();
    const { type, group } = member;
    const configured = member.modules.filter((module) => module.entry);
    const module = configured[0] ?? member.modules[0]!;

    container.linker.group = group.name;
    const links: Link[] = [];
    for (const dependency of constructorDependencies(type, module.name)) {
      links.push(await container.build({ name: type.name, module, level: 'Mod' }, dependency));
    }
    container.extension = { type, module, injected: links.flat() };
    generation.warnings.push(...constructorWarnings(type, module.name));
    generation.watchdog.assertActive();
    const extension = new type(...(links.map(valueOf) as never[]));
    if (typeof extension.init !== 'function') {
      throw new MortiseError('INVALID_EXTENSION', `${type.name} in ${module.name} needs an \`init(ctx)\` method.`);
    }

    for (const instance of configured) instance.settingsRead = false;
    const ctx = createContext(generation, container, schedule, claims, member, module);
    const started = extension.init(ctx);
    const name = `${type.name}.init() in ${module.name}`;
    const returned = isThenable(started) ? await generation.watchdog.watch(name, started) : started;
    assertOneSetting(member, configured);

    const run = { name: type.name, group: group.name, module: module.name };
    const result = group.options.accept ? group.options.accept(returned, ctx) : returned;
    generation.record(group, result, { ...run, durationMs: performance.now() - startedAt });
  }
  generation.warnings.push(...claims.check(generation.modules, container.registry.all, schedule.members));
}

function assertOneSetting({ type }: Member, configured: readonly ModuleNode[]): void {
  const [first, ...rest] = configured.map(({ entry }) =>
    Object.fromEntries(
      Object.entries(entry!).flatMap(([key, value]: [string, unknown]): [string, unknown][] => {
        if (key.startsWith('providersPer') && value) return [[key, [...(value as Iterable<unknown>)]]];
        return key === 'extensionsMeta' ? [[key, value]] : [];
      }),
    ),
  );
  if (rest.every((settings) => isDeepStrictEqual(settings, first))) return;
  if (configured.every((module) => module.settingsRead)) return;
  throw new MortiseError(
    'CONFLICTING_SETTINGS',
    `${configured[0]!.name} is imported with different settings, but ${type.name} runs once and does not read each. ` +
      'Give the settings in one place, and import the module plainly elsewhere.',
  );
}

function createContext(
  generation: BuiltGeneration,
  container: Container,
  schedule: Schedule,
  claims: Claims,
  { type, group: ownGroup }: Member,
  module: ModuleNode,
): ExtensionContext {
  const hookName = (hook: string): string => `${type.name}'s ${hook} hook`;
  return {
    modules: generation.modules,
    root: generation.root,
    module,
    generation,
    results(group) {
      if (schedule.precedes(group, ownGroup)) return generation.results(group);
      throw new MortiseError(
        'UNORDERED_RESULTS',
        `${type.name} in ${module.name} reads the results of the group '${group.name}', which is not ordered before ` +
          `it. Add \`after: [${group.name.toUpperCase().replaceAll(/\W/g, '_')}]\` to its entry in \`extensions\`.`,
      );
    },
    warn: (code, message) => generation.warn({ code, message }),
    expect: (feature, subject, name) => claims.expect(feature, subject, name),
    claim: (feature, subject) => claims.claim(feature, subject),
    planScope: (level, outer) => new Plan(container, level, outer as Plan | undefined),
    onCommit: (run) => generation.commitHooks.push({ name: hookName('onCommit'), run }),
    onLive: (run) => generation.addLiveHook({ name: hookName('onLive'), run }),
    onRetire: (run) => generation.retireHooks.push({ name: hookName('onRetire'), run }),
    onDispose: (run) => generation.addDisposeHook({ name: hookName('onDispose'), run }),
  };
}
