import type { AnyObj } from 'mortise/http';
import { adapt } from './adapt.js';
import { notesFor } from './advice.js';
import { discriminatorOf, isDecided } from './discriminator.js';
import { dispatch } from './dispatch.js';
import { ALWAYS_REQUIRED, LINK, NOTES } from './own-keywords.js';
import {
  componentAt,
  isComponentRef,
  isObject,
  isPropertyMarked,
  memberSchemas,
  partsOf,
  peersOf,
  type Schema,
  SchemaKeys,
} from './parts.js';
import type { SchemaGraph } from './schema-graph.js';
import { mapKeyword } from './subschemas.js';
import type { Usage } from './usage.js';

export type { Schema } from './parts.js';

/** A schema, with all else that decides what it asks of a value. */
export interface Target {
  readonly schema: Schema;
  /** The other schemas that apply to the same value, as `peersOf` gives them. */
  readonly peers: readonly AnyObj[];
  /** Whether Standard Schemas are judged by their JSON Schema, where they will not be run. */
  readonly isLiteral: boolean;
}

interface Context extends Omit<Target, 'schema'> {
  /** Under `unevaluated…`, which cannot see through a link, components are written out. These are being written. */
  readonly inlined?: readonly Schema[];
  readonly ignoresTags?: boolean;
}

/** Annotations, which would keep equal schemas apart, and words that mean something to Ajv but nothing in 2020-12. */
const IGNORED_KEYS = new Set([
  ...['title', 'description', 'example', 'examples', 'default', 'discriminator', '$schema'],
  ...['nullable', '$async', 'id'],
]);
/** These serve only references that Ajv resolves itself. */
const ADDRESS_KEYS = new Set(['$id', '$anchor', '$dynamicAnchor', '$recursiveAnchor', '$defs', 'definitions']);
const SAME_VALUE_KEYS = new Set(['allOf', 'anyOf', 'oneOf', 'then', 'else', 'dependentSchemas', 'dependencies']);
const LITERAL_KEYS = new Set([
  ...['not', 'if', 'contains', 'propertyNames'],
  ...['dependencies', 'unevaluatedItems', 'unevaluatedProperties'],
]);

/** Copies a schema as Ajv is to enforce it. A reference becomes a link to the slot that `slotOf` gives its component. */
export function rewrite(target: Target, usage: Usage, graph: SchemaGraph, slotOf: (to: Target) => number): Schema {
  return new Rewriter(usage, graph, true, (to) => ({ [LINK]: slotOf(to) })).copyRoot(target);
}

/** Copies a schema as Ajv is to enforce it, in one piece with all the components that it reaches. */
export function bundle(target: Target, usage: Usage, graph: SchemaGraph): Schema {
  const keys = new SchemaKeys();
  const pending = new Map<string, Target & Context>();
  const rewriter = new Rewriter(usage, graph, false, (to) => {
    // An identifier may stand only once, so its component has one copy for all uses.
    const isIdentified = /"\$(?:id|anchor|dynamicAnchor)"/.test(JSON.stringify(to.schema));
    const copy = isIdentified ? { schema: to.schema, peers: [], isLiteral: true, ignoresTags: true } : to;
    const name = `component-${keys.of([copy.schema, ...copy.peers]).replaceAll(',', '-')}-${copy.isLiteral}`;
    pending.set(name, copy);
    return { $ref: `#/$defs/${name}` };
  });
  const root = rewriter.copyRoot(target);
  for (const [name, component] of pending) {
    (((root as AnyObj).$defs ??= {}) as AnyObj)[name] = rewriter.copy(component.schema, component);
  }
  return root;
}

class Rewriter {
  constructor(
    private readonly usage: Usage,
    private readonly graph: SchemaGraph,
    private readonly isLinked: boolean,
    private readonly refer: (to: Target) => AnyObj,
  ) {}

  copyRoot(target: Target): Schema {
    return this.copy(target.schema, { ...target, isLiteral: target.isLiteral || this.usage === 'response' });
  }

  copy(schema: Schema, outer: Context): Schema {
    if (!isObject(schema)) return schema;
    const { components } = this.graph;
    const parts = partsOf([schema, ...outer.peers], components);
    const looksInside = 'unevaluatedProperties' in schema || 'unevaluatedItems' in schema;
    const context = { ...outer, peers: parts, inlined: outer.inlined ?? (looksInside ? [] : undefined) };
    const discriminator = outer.ignoresTags ? undefined : discriminatorOf(schema, components);

    const result: AnyObj = {};
    for (const key of Object.keys(schema).sort()) {
      const isLeftOut = IGNORED_KEYS.has(key) || key === discriminator?.keyword || key === '__proto__';
      if (isLeftOut || schema[key] === undefined || (this.isLinked && ADDRESS_KEYS.has(key))) continue;
      result[key] = mapKeyword(key, schema[key], (one, member) => this.copy(one, this.#below(key, member, context)));
    }
    if (isComponentRef(schema.$ref)) {
      delete result.$ref;
      this.#addReference(result, schema.$ref, context);
    }
    if (Array.isArray(schema.required)) result.required = this.#demanded(schema, parts);
    if (result.oneOf && this.#runsStandard(schema.oneOf as Schema[], context)) {
      // More branches may pass here than will in the end, so the count is left to the run of the Standard Schemas.
      addPart(result, { anyOf: result.oneOf as Schema[], [NOTES]: { anyOf: notesFor(schema, components)?.oneOf } });
      delete result.oneOf;
    }
    result[NOTES] = notesFor(schema, components);

    const own = adapt(result, this.usage);
    if (!discriminator || isDecided(schema, parts, components)) return own;
    const copy = (branch: Schema): Schema => this.copy(branch, context);
    return dispatch(schema, own, discriminator, { components, copy, mayMove: this.isLinked });
  }

  #below(key: string, member: string | number | undefined, context: Context): Context {
    const isLiteral = context.isLiteral || LITERAL_KEYS.has(key);
    if (SAME_VALUE_KEYS.has(key)) return { ...context, isLiteral };
    const inlined = key === 'if' ? context.inlined : undefined;
    return { ...context, peers: memberSchemas(key, member, context.peers).filter(isObject), isLiteral, inlined };
  }

  #addReference(result: AnyObj, ref: string, context: Context): void {
    const { components } = this.graph;
    const schema = componentAt(ref, components);
    const { inlined, isLiteral } = context;
    if (!isLiteral && this.graph.standardAt(ref)) {
      if (inlined) addPart(result, evaluatedBy(partsOf([schema], components)));
    } else if (this.isLinked && inlined && inlined.filter((one) => one === schema).length < 2) {
      // A parent comes a second time, by way of the child that its tag picks.
      addPart(result, this.copy(schema, { ...context, inlined: [...inlined, schema] }));
    } else {
      Object.assign(result, this.refer({ schema, peers: peersOf(schema, context.peers, components), isLiteral }));
    }
  }

  #demanded(schema: AnyObj, parts: readonly AnyObj[]): string[] {
    const required = schema.required as string[];
    if (schema[ALWAYS_REQUIRED]) return required;
    const mark = this.usage === 'response' ? 'writeOnly' : 'readOnly';
    return required.filter((name) => !isPropertyMarked(name, mark, parts, this.graph.components));
  }

  #runsStandard(branches: readonly Schema[], { isLiteral }: Context): boolean {
    return !isLiteral && branches.some((branch) => this.graph.reaches(branch, this.graph.isStandard));
  }
}

function addPart(schema: AnyObj, part: Schema): void {
  schema.allOf = [...((schema.allOf ?? []) as Schema[]), part];
}

/** Takes anything, but counts as evaluated what these parts declare. */
function evaluatedBy(parts: readonly AnyObj[]): AnyObj {
  const branches = parts.flatMap((part) => [part.anyOf, part.oneOf].flat() as unknown[]).filter(isObject);
  const names = [...parts, ...branches].flatMap((part) => Object.keys((part.properties ?? {}) as object));
  const isOpen = parts.some((part) => part.additionalProperties);
  const properties = Object.fromEntries(names.map((name) => [name, true]));
  return { properties, items: true, additionalProperties: isOpen || undefined };
}
