import type { AnyObj } from 'mortise/http';
import type { Schema } from '../schemas/parts.js';
import { toRegExp } from '../schemas/pattern.js';
import { listOf, mapOf } from '../schemas/subschemas.js';

/** A property's name, or an item's index. */
export type Member = string | number;

const patterns = new WeakMap<AnyObj, [RegExp, Schema][]>();

/** The properties that these schemas name, in the order of their declarations. */
export function namesIn(parts: readonly AnyObj[]): Set<string> {
  return new Set([...parts.flatMap((part) => Object.keys(mapOf(part, 'properties'))), ...requiredIn(parts)]);
}

export function requiredIn(parts: readonly AnyObj[]): string[] {
  return parts.flatMap((part) => (part.required ?? []) as string[]);
}

export function patternsIn(part: AnyObj): [RegExp, Schema][] {
  if (part.patternProperties === undefined) return [];
  if (!patterns.has(part)) {
    const entries = Object.entries(mapOf(part, 'patternProperties'));
    patterns.set(
      part,
      entries.map(([pattern, schema]) => [toRegExp(pattern), schema]),
    );
  }
  return patterns.get(part)!;
}

/** What these schemas say of a member, without following their `$ref`s or combinators. */
export function schemasOfMember(parts: readonly AnyObj[], member: Member): Schema[] {
  const found = parts.flatMap((part) => (typeof member === 'number' ? ofItem(part, member) : ofProperty(part, member)));
  if (found.length > 0) return found;
  const keyword = typeof member === 'number' ? 'unevaluatedItems' : 'unevaluatedProperties';
  return parts.flatMap((part) => (part[keyword] as Schema | undefined) || []);
}

function ofItem(part: AnyObj, index: number): Schema | [] {
  return listOf(part, 'prefixItems')[index] ?? (part.items as Schema | undefined) ?? [];
}

function ofProperty(part: AnyObj, key: string): Schema[] {
  const properties = mapOf(part, 'properties');
  const found = patternsIn(part).flatMap(([pattern, schema]) => (pattern.test(key) ? [schema] : []));
  if (Object.hasOwn(properties, key)) found.push(properties[key]!);
  // `additionalProperties: false` is passed over, or an `allOf` of two closed objects would be empty.
  return found.length === 0 && part.additionalProperties ? [part.additionalProperties as Schema] : found;
}
