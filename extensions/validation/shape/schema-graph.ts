import type { AnyObj } from 'mortise/http';
import type { ApiDescription } from 'mortise/openapi';
import { discriminatorOf } from '../discriminator.js';
import { findComponent, isComponentRef, type Schema } from '../parts.js';

const COMBINATORS = ['allOf', 'anyOf', 'oneOf'];
const LISTS = [...COMBINATORS, 'prefixItems'];
const MAPS = ['properties', 'patternProperties', 'dependentSchemas'];
const SINGLES = ['items', 'unevaluatedItems', 'additionalProperties', 'unevaluatedProperties', 'then', 'else'];
const DESCRIBING = ['$ref', 'enum', 'const', 'properties', 'items', ...LISTS];

/** What a schema may have, in itself or at any depth. */
export const Trait = { WRITE_ONLY: 1, BIGINT: 2, UNTYPED: 4, UNKNOWN_REF: 8 } as const;

interface Vertex {
  traits: number;
  readonly parents: Vertex[];
  /** What its `$ref` points to. */
  readonly target: Schema | undefined;
}

/** The links between a description's schemas. Each schema is visited once, however many routes reach it. */
export class SchemaGraph {
  readonly #vertices = new Map<AnyObj, Vertex>();

  constructor(readonly api: ApiDescription) {}

  has(schema: Schema, trait: number): boolean {
    const traits = typeof schema === 'object' ? this.#vertexOf(schema).traits : schema ? Trait.UNTYPED : 0;
    return (traits & trait) !== 0;
  }

  /** Follows one reference only, since the keywords beside the next one count too. */
  targetOf(schema: AnyObj): Schema | undefined {
    return schema.$ref === undefined ? undefined : this.#vertexOf(schema).target;
  }

  /** What a discriminator leads to. A base need not list these in any union. */
  subtypesOf(schema: AnyObj): Schema[] {
    return [...(discriminatorOf(schema, this.api.components)?.branches.values() ?? [])];
  }

  #vertexOf(root: AnyObj): Vertex {
    // Models may refer to each other in chains of any length, so this keeps its own stack.
    const pending: [schema: Schema, resource?: AnyObj, parent?: Vertex][] = [[root]];
    while (pending.length > 0) {
      const [schema, outerResource, parent] = pending.pop()!;
      if (typeof schema !== 'object') {
        if (schema) spread(Trait.UNTYPED, parent!);
        continue;
      }
      let vertex = this.#vertices.get(schema);
      if (!vertex) {
        const resource = schema.$id === undefined ? outerResource : schema;
        const ref = schema.$ref as string | undefined;
        const target = ref === undefined ? undefined : this.#follow(ref, resource);
        vertex = { traits: this.#ownTraits(schema, target), parents: [], target };
        this.#vertices.set(schema, vertex);
        if (target !== undefined) pending.push([target, resource, vertex]);
        for (const subschema of [...subschemasOf(schema), ...this.subtypesOf(schema)])
          pending.push([subschema, resource, vertex]);
      }
      if (parent) {
        vertex.parents.push(parent);
        spread(vertex.traits, parent);
      }
    }
    return this.#vertices.get(root)!;
  }

  /** `resource` is the nearest schema with an `$id`, which other references are relative to. */
  #follow(ref: string, resource: AnyObj | undefined): Schema | undefined {
    return isComponentRef(ref) ? findComponent(ref, this.api.components) : atPointer(resource, ref);
  }

  #ownTraits(schema: AnyObj, target: Schema | undefined): number {
    const mayHoldObjects = [schema.type ?? 'object'].flat().some((type) => type === 'object' || type === 'array');
    const hasUnknownRef = (schema.$ref !== undefined && target === undefined) || schema.$dynamicRef !== undefined;
    return (
      (schema.writeOnly === true ? Trait.WRITE_ONLY : 0) |
      (this.api.runtimeTypeOf(schema) === 'bigint' ? Trait.BIGINT : 0) |
      (mayHoldObjects && !DESCRIBING.some((keyword) => keyword in schema) ? Trait.UNTYPED : 0) |
      (hasUnknownRef ? Trait.UNKNOWN_REF : 0)
    );
  }
}

export function listOf(schema: AnyObj, keyword: string): Schema[] {
  return (schema[keyword] ?? []) as Schema[];
}

export function mapOf(schema: AnyObj, keyword: string): Readonly<Record<string, Schema>> {
  return (schema[keyword] ?? {}) as Record<string, Schema>;
}

function subschemasOf(schema: AnyObj): Schema[] {
  const found: Schema[] = [];
  for (const keyword of Object.keys(schema)) {
    if (LISTS.includes(keyword)) found.push(...listOf(schema, keyword));
    else if (MAPS.includes(keyword)) found.push(...Object.values(mapOf(schema, keyword)));
    else if (SINGLES.includes(keyword)) found.push(schema[keyword] as Schema);
  }
  return found;
}

/** Gives traits to a vertex and to all that lead to it. */
function spread(traits: number, start: Vertex): void {
  const pending = [start];
  for (const vertex of pending) {
    if ((vertex.traits & traits) === traits) continue;
    vertex.traits |= traits;
    for (const parent of vertex.parents) pending.push(parent);
  }
}

function atPointer(root: unknown, ref: string): Schema | undefined {
  const [start, ...tokens] = ref.split('/');
  if (start !== '#') return undefined;
  return tokens
    .map((token) => decodeURIComponent(token).replaceAll('~1', '/').replaceAll('~0', '~'))
    .reduce((at, key) => (at as AnyObj | undefined)?.[key], root) as Schema | undefined;
}
