import toposort from 'toposort';
import { append } from '../collections.js';
import { type Class, tokenName } from '../di/token.js';
import { MortiseError, undefinedClass } from '../errors.js';
import type { ModuleNode } from '../modules/module.js';
import { type Extension, type ExtensionEntry, ExtensionGroup, type Ordering } from './extension.js';

export interface Member {
  readonly type: Class<Extension>;
  readonly group: ExtensionGroup;
  /** Every module instance that lists it. */
  readonly modules: ModuleNode[];
}

export interface Schedule {
  /** In the order that they run. */
  readonly members: readonly Member[];
  /** Whether `before` and `after`, and not mere import order, put one group ahead of another. */
  precedes(first: ExtensionGroup, second: ExtensionGroup): boolean;
}

type Successors = Map<ExtensionGroup, ExtensionGroup[]>;

export function orderExtensions(modules: readonly ModuleNode[]): Schedule {
  const members = new Map<Class, Member>();
  const successors: Successors = new Map();
  const known = new Set<ExtensionGroup>();
  const constrain = (group: ExtensionGroup, { before = [], after = [] }: Ordering, where: string): void => {
    for (const other of [group, ...before, ...after]) {
      if (!(other instanceof ExtensionGroup)) throw undefinedClass(`A group in the order of ${where}`);
      if (known.has(other)) continue;
      known.add(other);
      constrain(other, other.options, `the group '${other.name}'`);
    }
    for (const later of before) append(successors, group, later);
    for (const earlier of after) append(successors, earlier, group);
  };

  for (const module of modules) {
    for (const written of module.declared.extensions ?? []) {
      const entry = readExtension(written, module);
      const type = entry.extension;
      const member = members.get(type) ?? { type, group: entry.group ?? new ExtensionGroup(type.name), modules: [] };
      if (entry.group && entry.group !== member.group) {
        const groups = `the group '${entry.group.name}', and ${member.modules[0]!.name} in '${member.group.name}'`;
        throw new MortiseError('INVALID_EXTENSION', `${module.name} puts ${type.name} in ${groups}. Choose one.`);
      }
      members.set(type, member);
      member.modules.push(module);
      constrain(member.group, entry, `${type.name} in ${module.name}`);
    }
  }

  const later = closeOver(known, successors);
  const precedes = (first: ExtensionGroup, second: ExtensionGroup): boolean => later.get(first)?.has(second) ?? false;
  const groups = [...new Set([...members.values()].map((member) => member.group))];
  // Given every implied edge, in import order, toposort moves a group only as far as it must.
  const edges = groups.flatMap((first) =>
    groups
      .filter((second) => precedes(first, second))
      .map((second): [ExtensionGroup, ExtensionGroup] => [first, second]),
  );
  const sorted = toposort.array(groups, edges);
  return { members: [...members.values()].sort((a, b) => sorted.indexOf(a.group) - sorted.indexOf(b.group)), precedes };
}

function readExtension(written: ExtensionEntry, module: ModuleNode): Exclude<ExtensionEntry, Class> {
  const entry = typeof written === 'object' ? written : { extension: written };
  if (entry.extension === undefined) throw undefinedClass(`An extension of ${module.name}`);
  if ('group' in entry && !entry.group) throw undefinedClass(`The group of ${entry.extension.name} in ${module.name}`);
  const stray = Object.keys(entry).find((key) => !['extension', 'group', 'before', 'after'].includes(key));
  if (typeof entry.extension === 'function' && !stray) return entry;
  throw new MortiseError(
    'INVALID_EXTENSION',
    `An extension of ${module.name}${stray ? `, ${tokenName(entry.extension)}, has the unknown key \`${stray}\`` : ' is not a class'}. ` +
      'Write { extension, group?, before?, after? }.',
  );
}

/** For each group, all that must run after it, also by way of groups with no members. */
function closeOver(groups: Iterable<ExtensionGroup>, successors: Successors): Map<ExtensionGroup, Set<ExtensionGroup>> {
  const later = new Map<ExtensionGroup, Set<ExtensionGroup>>();
  const visit = (group: ExtensionGroup, path: readonly ExtensionGroup[]): Set<ExtensionGroup> => {
    if (path.includes(group)) {
      const cycle = [...path.slice(path.indexOf(group)), group].map(({ name }) => name).join(' -> ');
      const fix = 'Remove one `before` or `after`, or split an extension in two.';
      throw new MortiseError('EXTENSION_CYCLE', `These groups must each run before the next.\n  ${cycle}\n${fix}`);
    }
    if (!later.has(group)) {
      const direct = successors.get(group) ?? [];
      later.set(group, new Set(direct.flatMap((next) => [next, ...visit(next, [...path, group])])));
    }
    return later.get(group)!;
  };
  for (const group of groups) visit(group, []);
  return later;
}
