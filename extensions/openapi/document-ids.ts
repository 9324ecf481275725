import { createHash } from 'node:crypto';
import type { ExtensionContext } from 'mortise';
import type { OpenAPIObject, OperationObject } from 'openapi3-ts/oas31';
import { METHODS, type Placement } from './document-paths.js';

export interface Entry extends Placement {
  readonly operation: OperationObject;
}

/**
 * Gives each operation an id of its own. One that is not declared comes from the method and path, so it outlasts renamed
 * classes and other modules. All operations that share an id get a suffix, so the order of imports plays no part.
 */
export function withOperationIds(
  ctx: ExtensionContext,
  entries: readonly Entry[],
  root: Partial<OpenAPIObject>,
): Entry[] {
  const written = writtenIds(root, entries);
  const declaring = groupBy(entries, ({ operation }) => operation.operationId);
  for (const [id, duplicates] of declaring) {
    // One handler at several mounts, or for several methods, cannot help repeating its id.
    if (id === undefined || (!written.has(id) && new Set(duplicates.map(({ route }) => route.name)).size === 1))
      continue;
    const users = [...new Set(duplicates.map(({ route }) => route.toString()))];
    if (written.has(id)) users.push('the root object');
    ctx.warn(
      'DUPLICATE_OPERATION_ID',
      `The operationId '${id}' is declared by ${users.join(' and ')}, so a route's gets a suffix. Give each its own.`,
    );
  }

  const candidateOf = ({ method, path, operation: { operationId: id } }: Entry): string => {
    if (id === undefined) return idFrom(method, path);
    return declaring.get(id)!.length === 1 && !written.has(id) ? id : `${id}_${idFrom(method, path)}`;
  };
  const candidates = new Map(entries.map((entry) => [entry, candidateOf(entry)]));
  const byCandidate = groupBy(entries, (entry) => candidates.get(entry));
  return [...candidates].map(([entry, id]) => {
    const isFree = id === entry.operation.operationId || (byCandidate.get(id)!.length === 1 && !written.has(id));
    return { ...entry, operation: { ...entry.operation, operationId: isFree ? id : `${id}_${digestOf(entry)}` } };
  });
}

/** `GET /posts/{id}` gives `getPostsById`. */
function idFrom(method: string, path: string): string {
  const words = `${method.toLowerCase()} ${path.replaceAll('{', ' by ')}`.match(/[\p{L}\p{M}\p{N}]+/gu)!;
  return words.map((word, index) => (index === 0 ? word : word.replace(/^./u, (c) => c.toUpperCase()))).join('');
}

function digestOf({ method, path }: Entry): string {
  return createHash('sha256').update(`${method} ${path}`).digest('hex').slice(0, 8);
}

/** The ids of the root object's own operations, less those that a route replaces. */
function writtenIds({ paths, webhooks }: Partial<OpenAPIObject>, entries: readonly Entry[]): Set<string> {
  const replaced = new Set(entries.map(({ method, path }) => `${method} ${path}`));
  const ids = new Set<string>();
  for (const [path, item] of Object.entries({ ...paths, ...webhooks })) {
    for (const method of METHODS) {
      const id = (item as Record<string, OperationObject | undefined> | undefined)?.[method.toLowerCase()]?.operationId;
      if (id !== undefined && !replaced.has(`${method} ${path}`)) ids.add(id);
    }
  }
  return ids;
}

function groupBy<K>(entries: readonly Entry[], keyOf: (entry: Entry) => K): Map<K, Entry[]> {
  const groups = new Map<K, Entry[]>();
  for (const entry of entries) {
    const key = keyOf(entry);
    if (groups.has(key)) groups.get(key)!.push(entry);
    else groups.set(key, [entry]);
  }
  return groups;
}
