import type { Generation, ModuleEdge, ModuleRef, Warning } from 'mortise';
import { list, table } from './table.js';

interface ModuleRow {
  readonly name: string;
  readonly imports: readonly string[];
  readonly appends: readonly string[];
  readonly providers: readonly { name: string; level: string }[];
}

interface Overview {
  /** Each after its imports, so the root is last. */
  readonly modules: readonly ModuleRow[];
  /** In the order that they run. */
  readonly groups: readonly { name: string; extensions: { name: string; module: string }[] }[];
  readonly warnings: readonly Warning[];
}

/** Names modules so that two instances of one class can be told apart. */
export function moduleLabels({ modules }: Generation): (module: ModuleRef) => string {
  const counts = new Map<string, number>();
  const labels = new Map<ModuleRef, string>();
  for (const module of modules) {
    const name = module.id === undefined ? module.name : `${module.name} (${module.id})`;
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    labels.set(module, count === 1 ? name : `${name} #${count}`);
  }
  return (module) => labels.get(module) ?? module.name;
}

export function describeApplication(generation: Generation): Overview {
  const label = moduleLabels(generation);
  const targets = ({ edges }: ModuleRef, kind: ModuleEdge['kind']): string[] =>
    edges.filter((edge) => edge.kind === kind).map((edge) => label(edge.module));
  const modules = generation.modules.map((module) => ({
    name: label(module),
    imports: targets(module, 'import'),
    appends: targets(module, 'append'),
    providers: module.providers.map(({ name, level }) => ({ name, level })),
  }));

  const groups: Overview['groups'][number][] = [];
  for (const { group, name, module } of generation.extensions) {
    if (groups.at(-1)?.name !== group) groups.push({ name: group, extensions: [] });
    groups.at(-1)!.extensions.push({ name, module });
  }
  return { modules, groups, warnings: generation.warnings };
}

export function formatApplication({ modules, groups }: Overview): string {
  const moduleRows = modules.map(({ name, providers, imports, appends }) => [
    name,
    String(providers.length),
    list([...imports, ...appends.map((appended) => `${appended} (appended)`)]),
  ]);
  const groupRows = groups.map(({ name, extensions }, index) => [
    String(index + 1),
    name,
    list(extensions.map((extension) => `${extension.name} (${extension.module})`)),
  ]);
  return [
    table([['MODULE', 'PROVIDERS', 'IMPORTS'], ...moduleRows.reverse()]),
    table([['ORDER', 'GROUP', 'EXTENSIONS'], ...groupRows]),
  ].join('\n\n');
}
