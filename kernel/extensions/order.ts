import toposort from 'toposort';
import { append } from '../collections.js';
import { type Class, ForwardRef, unwrap } from '../di/token.js';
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

/** An entry of `extensions`, checked. */
interface Listing extends Ordering {
  readonly type: Class<Extension>;
  readonly group?: ExtensionGroup;
  readonly module: ModuleNode;
}

export function orderExtensions(modules: readonly ModuleNode[]): Schedule {
  const listings = new Map<Class, Listing[]>();
  for (const module of modules) {
    for (const written of module.declared.extensions ?? []) {
      const listing = readListing(written, module);
      append(listings, listing.type, listing);
    }
  }

  const successors: Successors = new Map();
  const know = (group: ExtensionGroup): ExtensionGroup => {
    if (successors.has(group)) return group;
    successors.set(group, []);
    constrain(group, group.options, `the group '${group.name}'`);
    return group;
  };
  const constrain = (group: ExtensionGroup, { before = [], after = [] }: Ordering, where: string): void => {
    for (const later of readGroups(before, `\`before\` of ${where}`)) append(successors, group, know(later));
    for (const earlier of readGroups(after, `\`after\` of ${where}`)) append(successors, know(earlier), group);
  };
  const members = [...listings.values()].map((all): Member => {
    const group = know(groupOf(all));
    for (const listing of all) constrain(group, listing, `${listing.type.name} in ${listing.module.name}`);
    return { type: all[0]!.type, group, modules: all.map((listing) => listing.module) };
  });

  const later = closeOver(successors);
  const precedes = (first: ExtensionGroup, second: ExtensionGroup): boolean => later.get(first)?.has(second) ?? false;
  const groups = [...new Set(members.map((member) => member.group))];
  // Given every implied edge, in import order, toposort moves a group only as far as it must.
  const edges = groups.flatMap((first) =>
    groups
      .filter((second) => precedes(first, second))
      .map((second): [ExtensionGroup, ExtensionGroup] => [first, second]),
  );
  const sorted = toposort.array(groups, edges);
  return { members: members.sort((a, b) => sorted.indexOf(a.group) - sorted.indexOf(b.group)), precedes };
}

function readListing(written: ExtensionEntry, module: ModuleNode): Listing {
  const entry =
    written && typeof written === 'object' && !(written instanceof ForwardRef) ? written : { extension: written };
  const { extension, group, before, after, ...unknown } = entry;
  const [type, [stray]] = [unwrap(extension), Object.keys(unknown)];
  if (type === undefined && !stray) throw undefinedClass(`An extension of ${module.name}`);
  if (typeof type !== 'function' || stray) {
    const problem = stray ? `has the unknown key \`${stray}\`` : 'is not a class';
    throw invalid(`An extension of ${module.name} ${problem}. Write { extension, group?, before?, after? }.`);
  }
  const groups = 'group' in entry ? readGroups([group], `\`group\` of ${type.name} in ${module.name}`) : [];
  return { type, group: groups[0], before, after, module };
}

function readGroups(written: unknown, where: string): ExtensionGroup[] {
  if (!Array.isArray(written)) throw invalid(`The ${where} is not an array. Put its groups in brackets.`);
  return written.map(unwrap<unknown>).map((group) => {
    if (group instanceof ExtensionGroup) return group as ExtensionGroup;
    if (group === undefined) throw undefinedClass(`A group in the ${where}`);
    throw invalid(`The ${where} takes ExtensionGroup objects, not names or classes. Import the group itself.`);
  });
}

/** The group that any of a class's listings names, or else one of its own. */
function groupOf(listings: readonly Listing[]): ExtensionGroup {
  const [first, ...rest] = listings.filter((listing) => listing.group);
  const rival = rest.find((listing) => listing.group !== first!.group);
  if (!rival) return first?.group ?? new ExtensionGroup(listings[0]!.type.name);
  const [one, other] = [first!, rival].map(({ group, module }) => `'${group!.name}' by ${module.name}`);
  throw invalid(`${rival.type.name} is put in the group ${one}, and in ${other}. Choose one.`);
}

function invalid(message: string): MortiseError {
  return new MortiseError('INVALID_EXTENSION', message);
}

/** For each group, all that must run after it, also by way of groups with no members. */
function closeOver(successors: Successors): Map<ExtensionGroup, Set<ExtensionGroup>> {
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
  for (const group of successors.keys()) visit(group, []);
  return later;
}
