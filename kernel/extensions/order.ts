import toposort from 'toposort';
import { append } from '../collections.js';
import { type Class, ForwardRef, unwrap } from '../di/token.js';
import { MortiseError, undefinedClass } from '../errors.js';
import type { ModuleNode } from '../modules/module.js';
import {
  type Extension,
  type ExtensionEntry,
  ExtensionGroup,
  type ExtensionListing,
  type Ordering,
} from './extension.js';

export interface Member {
  readonly type: Class<Extension>;
  readonly group: ExtensionGroup;
  /** Every module instance that lists it. */
  readonly modules: ModuleNode[];
}

export interface Schedule {
  /** In the order that they run. */
  readonly members: readonly Member[];
  /** The extensions that do not run, because another takes their place. */
  readonly replaced: readonly Class[];
  /** Whether `before` and `after`, and not mere import order, put one group ahead of another. */
  precedes(first: ExtensionGroup, second: ExtensionGroup): boolean;
}

type Successors = Map<ExtensionGroup, ExtensionGroup[]>;

/** An entry of `extensions`, checked. */
interface Listing extends Ordering {
  readonly type: Class<Extension>;
  readonly group?: ExtensionGroup;
  readonly replaces?: Class;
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

  const replaced = applyReplacements(listings, modules);

  const successors: Successors = new Map();
  const register = (group: ExtensionGroup): ExtensionGroup => {
    if (successors.has(group)) return group;
    successors.set(group, []);
    constrain(group, group.options, `the group '${group.name}'`);
    return group;
  };
  const constrain = (group: ExtensionGroup, { before = [], after = [] }: Ordering, where: string): void => {
    for (const later of readGroups(before, `\`before\` of ${where}`)) append(successors, group, register(later));
    for (const earlier of readGroups(after, `\`after\` of ${where}`)) append(successors, register(earlier), group);
  };
  const members = [...listings.values()].map((all): Member => {
    const group = register(groupOf(all));
    for (const listing of all) constrain(group, listing, `${listing.type.name} in ${listing.module.name}`);
    const { type } = all[0]!;
    return { type, group, modules: all.filter((listing) => listing.type === type).map(({ module }) => module) };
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
  return { members: members.sort((a, b) => sorted.indexOf(a.group) - sorted.indexOf(b.group)), replaced, precedes };
}

/** Takes out the extensions that others replace. Their listings pass to the replacement, which so keeps their order. */
function applyReplacements(listings: Map<Class, Listing[]>, modules: readonly ModuleNode[]): Class[] {
  const replaced = new Set<Class>();
  const all = [...listings.values()].flat();
  for (const { type, group, replaces, module } of all) {
    if (!replaces || !modules.some((other) => other.type === replaces)) continue;
    const theirs = all.filter((other) => other.module.type === replaces && other.type !== type);
    const matches = theirs.filter((other) => other.group === group);
    if (matches.length === 0) {
      const groups = [...new Set(theirs.map((other) => (other.group ? `'${other.group.name}'` : 'no group')))];
      const has =
        groups.length > 0 ? `extensions only in ${groups.join(', ')}. Give the same \`group\`` : 'no extensions';
      throw invalid(`${type.name} in ${module.name} replaces ${replaces.name}, which has ${has}.`);
    }
    for (const match of matches) replaced.add(match.type);
    listings.get(type)!.push(...matches);
  }
  for (const type of replaced) listings.delete(type);
  return [...replaced];
}

function readListing(written: ExtensionEntry, module: ModuleNode): Listing {
  const entry =
    written && typeof written === 'object' && !(written instanceof ForwardRef) ? written : { extension: written };
  const { extension, group, before, after, replaces, ...unknown } = entry as ExtensionListing;
  const [type, [unknownKey]] = [unwrap(extension), Object.keys(unknown)];
  if (type === undefined && !unknownKey) throw undefinedClass(`An extension of ${module.name}`);
  if (typeof type !== 'function' || unknownKey) {
    const problem = unknownKey ? `has the unknown key \`${unknownKey}\`` : 'is not a class';
    throw invalid(
      `An extension of ${module.name} ${problem}. Write { extension, group?, before?, after?, replaces? }.`,
    );
  }
  const groups = 'group' in entry ? readGroups([group], `\`group\` of ${type.name} in ${module.name}`) : [];
  if ('replaces' in entry && typeof unwrap(replaces) !== 'function') {
    if (unwrap(replaces) === undefined) throw undefinedClass(`\`replaces\` of ${type.name} in ${module.name}`);
    throw invalid(`The \`replaces\` of ${type.name} in ${module.name} takes the class of a module.`);
  }
  return { type, group: groups[0], before, after, replaces: unwrap(replaces), module };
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
  const conflicting = rest.find((listing) => listing.group !== first!.group);
  if (!conflicting) return first?.group ?? new ExtensionGroup(listings[0]!.type.name);
  const [one, other] = [first!, conflicting].map(({ group, module }) => `'${group!.name}' by ${module.name}`);
  throw invalid(`${conflicting.type.name} is put in the group ${one}, and in ${other}. Choose one.`);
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
