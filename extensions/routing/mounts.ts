import { isDeepStrictEqual } from 'node:util';
import { type ExtensionContext, type ModuleEdge, type ModuleRef, MortiseError, tokenName } from 'mortise';
import type { GuardItem, Mount, RouteGuard } from 'mortise/http';
import { isMountedUnderItself, mountChain, unpackGuard, walkMounts } from 'mortise/kit';
import { joinPath } from './pattern.js';

const tables = new WeakMap<ModuleRef, MountTable>();

export function mountTableOf({ root, modules }: ExtensionContext): MountTable {
  if (!tables.has(root)) {
    const mountKeys = new Set(modules.flatMap(({ metadata }) => metadata.defines?.mountKeys ?? []));
    tables.set(root, new MountTable(root, [...mountKeys]));
  }
  return tables.get(root)!;
}

/** Where each module of a generation is served. */
export class MountTable {
  readonly #top: Mount;
  readonly #mounts = new Map<ModuleRef, Mount[]>();
  #importPaths: Map<ModuleRef, Mount[]> | undefined;

  constructor(root: ModuleRef, mountKeys: readonly string[]) {
    const prefix = joinPath('', pathOf(root.metadata.path, root));
    this.#top = { module: root, prefix, guards: withGuards([], root.metadata.guards, root) };
    const descend = (parent: Mount, edge: ModuleEdge): Mount | undefined =>
      isMounting(edge, mountKeys) ? this.#descend(parent, edge) : undefined;
    for (const mount of walkMounts(this.#top, descend)) {
      const earlier = this.#mounts.get(mount.module);
      if (earlier) assertNoLoop(mount);
      if (earlier) earlier.push(mount);
      else this.#mounts.set(mount.module, [mount]);
    }
  }

  of(module: ModuleRef): readonly Mount[] {
    return this.#mounts.get(module) ?? [];
  }

  /** The one place under the application's prefix for a module's routes, behind the guards on the way down to it. */
  atPrefix(module: ModuleRef, instances: readonly ModuleRef[]): Mount {
    const own = instances.flatMap((instance) => this.of(instance));
    const ways =
      own.length > 0 ? own : instances.flatMap((one) => (this.#importPaths ??= this.#findImportPaths()).get(one)!);
    const first = ways.find((way) => way.module === module) ?? ways[0]!;
    const different = ways.find((way) => !sameGuards(way, first));
    if (different) {
      throw new MortiseError(
        'AMBIGUOUS_GUARDS',
        `${module.name} has routes that are served once, but two ways down to it have different guards.\n` +
          `  ${describeMount(first)}\n  ${describeMount(different)}\nImport it in one place, or mount it with the guards that it should have.`,
      );
    }
    const { path, absolutePath } = own.length > 0 ? (first.edge?.params ?? {}) : ({} as ModuleEdge['params']);
    return { ...first, prefix: joinPath(this.#top.prefix, absolutePath ?? path ?? '') };
  }

  /** Follows every edge, mounting or not. Two ways that differ are enough to tell, so no more are kept. */
  #findImportPaths(): Map<ModuleRef, Mount[]> {
    const ways = new Map<ModuleRef, Mount[]>();
    const queue = [this.#top];
    for (const way of queue) {
      const earlier = ways.get(way.module) ?? [];
      if (earlier.length > 1 || earlier.some((other) => sameGuards(other, way))) continue;
      if (earlier.length > 0 && isMountedUnderItself(way)) continue;
      ways.set(way.module, [...earlier, way]);
      for (const edge of way.module.edges) queue.push(this.#descend(way, edge));
    }
    return ways;
  }

  #descend(parent: Mount, edge: ModuleEdge): Mount {
    const { module, params } = edge;
    if (params.path !== undefined && params.absolutePath !== undefined) {
      const problem = 'has both `path` and `absolutePath`. Keep one.';
      throw new MortiseError('INVALID_MOUNT', `${entryName(module, parent.module)} ${problem}`);
    }
    const base = params.absolutePath === undefined ? parent.prefix : this.#top.prefix;
    const guards = withGuards(withGuards(parent.guards, params.guards, parent.module), module.metadata.guards, module);
    const path = pathOf(params.absolutePath ?? params.path, module, parent.module);
    return { module, parent, edge, guards, prefix: joinPath(base, path) };
  }
}

/** Adds a list of guards, which resolve in `module`, to those that run before them. */
export function withGuards(
  outer: readonly RouteGuard[],
  items: readonly GuardItem[] | undefined,
  module: ModuleRef,
): readonly RouteGuard[] {
  if (items === undefined) return outer;
  if (Array.isArray(items)) {
    return items.length === 0 ? outer : [...outer, ...items.map((item: GuardItem) => ({ item, module }))];
  }
  throw new MortiseError('INVALID_MOUNT', `\`guards\` in ${module.name} is not a list. Write \`guards: [TheGuard]\`.`);
}

function entryName(module: ModuleRef, importer: ModuleRef | undefined): string {
  return importer ? `The entry for ${module.name} in ${importer.name}` : module.name;
}

function pathOf(path: unknown = '', module: ModuleRef, importer?: ModuleRef): string {
  if (typeof path === 'string') return path;
  throw new MortiseError('INVALID_MOUNT', `${entryName(module, importer)} has a path that is not a string.`);
}

function isMounting({ kind, params }: ModuleEdge, mountKeys: readonly string[]): boolean {
  // `guards: null` counts, so that it is refused and not taken for a plain import.
  if (kind === 'append' || params.guards !== undefined) return true;
  return mountKeys.some((key) => (Reflect.get(params, key) ?? undefined) !== undefined);
}

function sameGuards(a: Mount, b: Mount): boolean {
  const identify = ({ guards }: Mount): unknown[] =>
    guards.map(({ item }) => unpackGuard(item)).map(({ type, params = [] }) => [type, params]);
  return a.guards === b.guards || isDeepStrictEqual(identify(a), identify(b));
}

function assertNoLoop(mount: Mount): void {
  if (!isMountedUnderItself(mount)) return;
  const fix = 'Make one of these a plain import.';
  throw new MortiseError(
    'INVALID_MOUNT',
    `${mount.module.name} is mounted under itself.\n  ${describeMount(mount)}\n${fix}`,
  );
}

function describeMount(mount: Mount): string {
  const names = mountChain(mount).map(({ module }) => module.name);
  const guards = mount.guards.map(({ item }) => unpackGuard(item).type).map((type) => type && tokenName(type));
  return `${names.join(' -> ')} (${guards.join(', ') || 'no guards'})`;
}
