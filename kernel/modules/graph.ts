import { NONE, memoize, walk } from '../collections.js';
import type { ProviderRef } from '../di/binding.js';
import type { LevelName } from '../di/levels.js';
import type { Provider } from '../di/provider.js';
import { type Class, isToken, tokenName, unwrap } from '../di/token.js';
import { MortiseError, undefinedClass } from '../errors.js';
import { declarations, type ModuleEntry, type ModuleMetadata, type ModuleWithParams } from './metadata.js';
import { type Edge, ModuleNode, type ExportList, type Resolution } from './module.js';
import { redoEdits } from './redo-edits.js';
import { replacements } from './replacement.js';

/** Swaps declarations as each generation reads them. A method that returns `undefined` leaves one as it is. */
export interface Rewriter {
  /** What to import or append instead. It answers to the entry's names. With settings, keep it the same object. */
  module?(type: Class, entry: ModuleWithParams): ModuleEntry | undefined;
  /** What to declare instead, in the same module and at the same level. */
  provider?(declared: ProviderRef): readonly Provider[] | undefined;
  /** Runs once all is declared, before what no extension needed is built. It may throw. */
  done?(): void;
}

/** What all the graphs of one application share. */
export interface GraphSettings {
  readonly rewriter: Rewriter;
  /** The keys that changed hands when the root was replaced, by a module's class or by its entry with settings. */
  readonly inheritedKeys: WeakMap<object, string>;
}

export interface ModuleGraph extends GraphSettings {
  readonly root: ModuleNode;
  /** Each module after those that it imports and appends, so the root is last. */
  readonly modules: readonly ModuleNode[];
  /** The `extensionsMeta` names that have been read so far. */
  readonly metaRead: ReadonlySet<string>;
}

/** A set of modules, described by how it differs from the source: the children that replace a module's own, by key. */
export type Layout = ReadonlyMap<string, Children & { readonly declared: Children }>;
type Children = Pick<ModuleMetadata, 'imports' | 'appends'>;

const LIST_KEY = /^(imports|appends|exports|extensions|(providers|resolvedCollisions)Per.+)$/;
// Metadata does not change, so it is parsed and checked once, and later generations reuse the result.
const edges = new WeakMap<object, ParsedEntry>();
const identities = new WeakMap<object, { readonly key: string; readonly name: string; readonly resolves: boolean }>();
const NO_EXPORTS: ReadonlySet<unknown> = new Set();
let keyCount = 0;

export function buildGraph(rootType: Class, layout: Layout, { rewriter, inheritedKeys }: GraphSettings): ModuleGraph {
  if (!declarations.get(rootType)?.isRoot) {
    const name = typeof rootType === 'function' ? tokenName(rootType) : String(rootType);
    throw new MortiseError('NOT_A_ROOT_MODULE', `${name} cannot start an application. Put \`@rootModule()\` on it.`);
  }
  const nodes = new Map<object, ModuleNode>();
  const metaRead = new Set<string>();
  const nodeFor = (type: Class, entry?: ModuleWithParams): ModuleNode => {
    if (!nodes.has(entry ?? type)) nodes.set(entry ?? type, createNode(type, entry, inheritedKeys, metaRead));
    return nodes.get(entry ?? type)!;
  };

  const connect = (parent: ModuleNode, kind: Edge['kind'], written: ModuleEntry): Edge => {
    const { type, params, names, aliases, settings } = rewriter.module
      ? readEdge(written, parent, kind, rewriter)
      : memoize(edges, written, () => readEdge(written, parent, kind, rewriter));
    const module = nodeFor(type, settings);
    const exportList = params.exports && !module.entry ? addExportList(module, params) : module.exportLists[0]!;
    const edge = { kind, module, params, written, exportList, names, aliases };
    module.incoming.push(edge);
    if (kind === 'import') exportList.importers.push(parent);
    return edge;
  };

  const root = nodeFor(rootType);
  const entered = new Set<ModuleNode>();
  const modules: ModuleNode[] = [];
  walk(root, {
    enter(module) {
      if (entered.has(module)) return undefined;
      entered.add(module);
      const { imports = NONE, appends = NONE } = childrenOf(module, layout);
      if (imports.length + appends.length === 0) return NONE;
      module.imports = imports.map((entry) => connect(module, 'import', entry));
      module.edges = [...module.imports, ...appends.map((entry) => connect(module, 'append', entry))];
      return module.edges.map((edge) => edge.module);
    },
    leave: (module) => modules.push(module),
  });
  return { root, modules, metaRead, rewriter, inheritedKeys };
}

/** If the edits were made to the module's predecessor, they are made again to what the module itself declares. */
function childrenOf({ key, name, declared }: ModuleNode, layout: Layout): Children {
  const edited = layout.get(key);
  if (!edited || edited.declared === declared) return edited ?? declared;
  const nameOf = (entry: ModuleEntry): string => {
    const { type, params } = readEntry(entry, name);
    return params.id ?? declarations.get(type)!.metadata.id ?? tokenName(type);
  };
  const redo = (list: keyof Children): ModuleEntry[] =>
    redoEdits(edited.declared[list] ?? NONE, edited[list] ?? NONE, declared[list] ?? NONE, nameOf);
  return { imports: redo('imports'), appends: redo('appends') };
}

interface ParsedEntry extends Pick<Edge, 'params' | 'names' | 'aliases'> {
  readonly type: Class;
  /** The object that makes it an instance of its own, if it brings settings. */
  readonly settings: ModuleWithParams | undefined;
}

function readEdge(written: ModuleEntry, parent: ModuleNode, kind: Edge['kind'], rewriter: Rewriter): ParsedEntry {
  const where = `${parent.name}'s \`${kind}s\``;
  const original = readEntry(written, where);
  const { type, params } = readEntry(rewriter.module?.(original.type, original.params) ?? original.params, where);
  assertLists(params, `The entry for ${type.name} in ${parent.name}`);
  const { given = original.params, formerNames } = replacements.get(original.params) ?? {};
  const names = [type, original.type, given, params.id ?? declarations.get(original.type)!.metadata.id];
  const aliases = formerNames ? [...names, ...formerNames] : names;
  const identity = params === original.params ? given : params;
  return { type, params, names, aliases, settings: bringsSettings(params) ? identity : undefined };
}

export function readEntry(written: ModuleEntry, where: string): { type: Class; params: ModuleWithParams } {
  const entry = unwrap(written);
  const params = typeof entry === 'object' && entry !== null && 'module' in entry ? entry : { module: entry };
  const type = unwrap(params.module);
  if (type === undefined) throw undefinedClass(`A module in ${where}`);
  const declaration = declarations.get(type);
  if (declaration && !declaration.isRoot) return { type, params };
  const name = typeof type === 'function' ? tokenName(type) : 'An entry';
  const problem = declaration
    ? 'is a root module, and an application has only one. Use `@featureModule()` on it'
    : 'is not a module. Put `@featureModule()` on its class ' +
      '(above any decorator that wraps the class) or, if it is a provider, move it to a list of providers';
  throw new MortiseError('NOT_A_MODULE', `${name}, in ${where}, ${problem}.`);
}

function assertLists(written: object, owner: string): void {
  for (const [key, value] of Object.entries(written) as [string, unknown][]) {
    if (value === undefined || Array.isArray(value) || !LIST_KEY.test(key)) continue;
    if (key.startsWith('providersPer') && value instanceof Object && Symbol.iterator in value) continue;
    throw new MortiseError('INVALID_MODULE_KEY', `${owner} needs an array for \`${key}\`. Add the brackets.`);
  }
}

function bringsSettings(params: ModuleWithParams): boolean {
  return Object.entries(params).some(([key, value]: [string, unknown]) => {
    if (key === 'extensionsMeta') return Object.keys(value ?? {}).length > 0;
    return key.startsWith('providersPer') && value !== undefined && !(Array.isArray(value) && value.length === 0);
  });
}

function createNode(
  type: Class,
  entry: ModuleWithParams | undefined,
  inheritedKeys: GraphSettings['inheritedKeys'],
  metaRead: Set<string>,
): ModuleNode {
  const { metadata } = declarations.get(type)!;
  const { key, name, resolves } = memoize(identities, entry ?? type, () => {
    assertLists(metadata, tokenName(type));
    return { key: String(++keyCount), name: tokenName(type), resolves: Object.keys(metadata).some(levelResolvedBy) };
  });
  const module = new ModuleNode(inheritedKeys.get(entry ?? type) ?? key, name, type, metadata, entry);
  addExportList(module, entry);
  if (resolves) module.resolutions = readResolutions(module);

  if (!metadata.extensionsMeta && !entry?.extensionsMeta) return module;
  // Getters, because whether any extension reads an entry decides whether it gets a warning.
  const extensionsMeta = {};
  for (const [name, value] of Object.entries({ ...metadata.extensionsMeta, ...entry?.extensionsMeta })) {
    const get = (): unknown => {
      metaRead.add(name);
      module.settingsRead = true;
      return value;
    };
    Object.defineProperty(extensionsMeta, name, { get, enumerable: true });
  }
  module.metadata = { ...metadata, extensionsMeta };
  return module;
}

function addExportList(module: ModuleNode, entry: ModuleWithParams | undefined): ExportList {
  const written = (module.declared.exports ?? NONE).concat(entry?.exports ?? NONE);
  const exports = written.length === 0 ? NO_EXPORTS : new Set(written.map(unwrap<unknown>));
  if (exports.has(undefined)) throw undefinedClass(`An entry of ${module.name}'s \`exports\``);
  const exportList = { module, exports, importers: [] };
  module.exportLists.push(exportList);
  return exportList;
}

function levelResolvedBy(key: string): LevelName | undefined {
  return /^resolvedCollisionsPer(.+)/.exec(key)?.[1] as LevelName | undefined;
}

function readResolutions(module: ModuleNode): Resolution[] {
  return (Object.entries(module.declared) as [string, unknown[] | undefined][]).flatMap(([key, pairs = []]) => {
    const level = levelResolvedBy(key);
    if (!level) return [];
    const where = `${module.name}'s \`${key}\``;
    return pairs.map((pair) => {
      const [token, winner] = Array.isArray(pair) ? pair.map(unwrap<unknown>) : [null];
      if (token === undefined) throw undefinedClass(`A token in ${where}`);
      if (!isToken(token)) throw new MortiseError('INVALID_MODULE_KEY', `${where} takes pairs: [[Token, Module]].`);
      const winnerName = typeof winner === 'string' ? `'${winner}'` : readEntry(winner as Class, where).type.name;
      return { module, token, level, winner, winnerName };
    });
  });
}
