import type { Class } from 'mortise';

/**
 * Takes apart an item of a guard list, which is `Guard` or `[Guard, ...params]`. A bare guard's `params` are
 * `undefined`. It checks nothing: in a faulty list, `type` is whatever stood there.
 *
 * @example route.guards.some(({ item }) => unpackGuard(item).type === JwtGuard)
 */
export function unpackGuard<Guard>(item: Class<Guard> | readonly [Class<Guard>, ...unknown[]]): {
  readonly type: Class<Guard>;
  readonly params: unknown[] | undefined;
} {
  if (!Array.isArray(item)) return { type: item as Class<Guard>, params: undefined };
  const [type, ...params] = item as [Class<Guard>, ...unknown[]];
  return { type, params };
}
