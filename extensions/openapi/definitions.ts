import { unescape } from 'node:querystring';
import { isObject, type Json, mapRefs } from './json.js';

/** The root of a model's JSON Schema, or one of its `$defs`. */
export interface Definition {
  /** Its key in `$defs`, or the root's own `id` or `title`. */
  readonly name: string | undefined;
  readonly schema: Json;
  outline?: Outline;
}

/** A definition's JSON without the names in its references, and the definitions that those lead to. */
interface Outline {
  readonly text: string;
  readonly targets: readonly Definition[];
}

/** A model's JSON Schema, in pieces. */
export interface Definitions {
  readonly root: Definition;
  /** The definition that a `$ref` points to, and the rest of its pointer. */
  readonly locate: (ref: string) => [Definition, string] | undefined;
}

export function split(json: Json): Definitions {
  const { $defs = {}, id, ...schema } = json as Json & { $defs?: Record<string, Json>; id?: string; title?: string };
  delete schema.$schema;
  const named = new Map(Object.entries($defs).map(([name, one]) => [name, { name, schema: one }]));
  const inDefs = (ref: string): [Definition, string] | undefined => {
    const [, token, rest = ''] = /^#\/\$defs\/([^/]*)(.*)/s.exec(ref) ?? [];
    if (token === undefined) return undefined;
    // Libraries differ in how much of a name they escape.
    const spellings = [token, unescape(token)].map((one) => one.replaceAll('~1', '/').replaceAll('~0', '~'));
    const found = spellings.map((name) => named.get(name)).find((one) => one !== undefined);
    const whole = named.get(token + rest);
    return found ? [found, rest] : whole && [whole, ''];
  };
  // A model with an id may come as nothing but a reference to its own definition.
  const alias = Object.keys(schema).length === 1 && typeof schema.$ref === 'string' ? inDefs(schema.$ref) : undefined;
  const root = alias?.[1] === '' ? alias[0] : { name: id || schema.title || undefined, schema };
  return { root, locate: (ref) => inDefs(ref) ?? (/^#(\/|$)/.test(ref) ? [root, ref.slice(1)] : undefined) };
}

/** The object that a model describes. One that adds a description or a refinement to a named model refers to that. */
export function objectIn({ root, locate }: Definitions): Json {
  const { properties, $ref } = root.schema;
  return isObject(properties) || typeof $ref !== 'string' ? root.schema : (locate($ref)?.[0] ?? root).schema;
}

export function likenessOf(definition: Definition, definitions: Definitions): string {
  return JSON.stringify(definition.name ?? null) + outline(definition, definitions).text;
}

export function outline(definition: Definition, { locate }: Definitions): Outline {
  if (definition.outline) return definition.outline;
  const targets: Definition[] = [];
  const blanked = mapRefs(definition.schema, (ref) => {
    const [target, rest] = locate(ref) ?? [];
    if (!target) return ref;
    targets.push(target);
    return `#${rest!}`;
  });
  return (definition.outline = { text: JSON.stringify(blanked), targets });
}
