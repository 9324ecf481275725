import type { AnyObj } from 'mortise/http';
import { discriminatorOf } from './discriminator.js';
import { partsOf } from './parts.js';
import { toRegExp } from './pattern.js';

/** Tells the properties that are left to a schema's `unevaluatedProperties`, whichever branches a value takes. */
export function unevaluatedNames(schema: AnyObj, components: object): (name: string) => boolean {
  const parts = possibleParts(schema, components);
  if (takesRest(schema, parts, 'additionalProperties', 'unevaluatedProperties')) return () => false;
  const keysOf = (keyword: string): string[] => parts.flatMap((part) => Object.keys((part[keyword] ?? {}) as object));
  const names = new Set(keysOf('properties'));
  const patterns = keysOf('patternProperties').map((pattern) => toRegExp(pattern));
  return (name) => !names.has(name) && !patterns.some((pattern) => pattern.test(name));
}

/** The index from which items are left to a schema's `unevaluatedItems`, whichever branches a value takes. */
export function firstUnevaluatedItem(schema: AnyObj, components: object): number {
  const parts = possibleParts(schema, components);
  if (takesRest(schema, parts, 'items', 'unevaluatedItems') || parts.some((part) => part.contains)) return Infinity;
  return Math.max(...parts.map(({ prefixItems = [] }) => (prefixItems as unknown[]).length));
}

function takesRest(schema: AnyObj, parts: readonly AnyObj[], rest: string, unevaluated: string): boolean {
  return parts.some((part) => part[rest] !== undefined || (part !== schema && part[unevaluated] !== undefined));
}

/** A schema, and all that may apply to the same value along with it. */
function possibleParts(schema: AnyObj, components: object): AnyObj[] {
  const parts = new Set([schema]);
  for (const part of parts) {
    const tagged = discriminatorOf(part, components)?.branches.values() ?? [];
    const dependents = Object.values((part.dependentSchemas ?? {}) as Record<string, unknown>);
    const choices = [part, part.anyOf, part.oneOf, part.if, part.then, part.else, ...tagged, ...dependents];
    for (const next of partsOf(choices.flat(), components)) parts.add(next);
  }
  return [...parts];
}
