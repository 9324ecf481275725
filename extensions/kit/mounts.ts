import type { ModuleEdge, ModuleRef, ModuleWithParams, RootModuleMetadata } from 'mortise';

/** One way down from the root to a module. Routing's `Mount` is one, and a tree of your own can be. */
export interface MountLike<Self> {
  readonly module: ModuleRef;
  /** The mount above, and the entry that leads here from it. The top one has neither. */
  readonly parent?: Self;
  readonly edge?: ModuleEdge;
}

/**
 * The mounts that cover a mount: the top one first, and itself last.
 *
 * @example const innermost = mountChain(route.mount).findLast(({ module }) => policies.has(module));
 */
export function mountChain<M extends MountLike<M>>(mount: M): M[] {
  const chain: M[] = [];
  for (let at: M | undefined = mount; at; at = at.parent) chain.push(at);
  return chain.reverse();
}

/**
 * Every place where a key that covers a mount can be written, outermost first: the root's metadata and then, for each
 * step down, the entry of `imports` or `appends` and that module's metadata.
 *
 * @example const limits = declarationsAlong(route.mount).flatMap((declared) => declared.rateLimit ?? []);
 */
export function declarationsAlong<M extends MountLike<M>>(mount: M): (RootModuleMetadata | ModuleWithParams)[] {
  return mountChain(mount).flatMap(({ edge, module }) => (edge ? [edge.params, module.metadata] : [module.metadata]));
}

/** Whether the mount's module is also that of a mount above it. */
export function isMountedUnderItself<M extends MountLike<M>>(mount: M): boolean {
  for (let above = mount.parent; above; above = above.parent) if (above.module === mount.module) return true;
  return false;
}

/**
 * Gives `top` and all that it covers, level by level. `descend` makes the mount that an edge leads to, or returns
 * `undefined` for an edge that mounts nothing. A mount that is under itself is given, but not gone into.
 *
 * @example
 * const nested = (parent: Place, edge: ModuleEdge) =>
 *   edge.params.namespace ? { module: edge.module, parent, edge } : undefined;
 * for (const place of walkMounts<Place>({ module: ctx.root }, nested)) serve(place);
 */
export function* walkMounts<M extends MountLike<M>>(
  top: M,
  descend: (parent: M, edge: ModuleEdge) => M | undefined,
): Generator<M, void, undefined> {
  const queue = [top];
  const seen = new Set<ModuleRef>();
  for (const mount of queue) {
    yield mount;
    // Only a module that was met before can be under itself, which saves most mounts the climb to the top.
    if (seen.has(mount.module) && isMountedUnderItself(mount)) continue;
    seen.add(mount.module);
    for (const edge of mount.module.edges) {
      const below = descend(mount, edge);
      if (below) queue.push(below);
    }
  }
}
