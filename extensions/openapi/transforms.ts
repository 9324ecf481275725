import { MortiseError } from 'mortise';
import { isObject, type Json } from './json.js';
import type { Place } from './place.js';
import type { StandardSchema } from './standard.js';
import { jsonSchemaOf } from './standard-json.js';
import { partsOf } from './write-only.js';

const SCALARS = ['string', 'number', 'boolean', 'null'];
const CONSTRAINTS = ['type', '$ref', 'allOf', 'anyOf', 'oneOf', 'not', 'enum', 'const'];

const takesAnything = (schema: Json): boolean => CONSTRAINTS.every((keyword) => schema[keyword] === undefined);
const itemsOf = ({ items, prefixItems }: Json): unknown[] => [items, prefixItems].flat();

/**
 * A library does not know what a transform gives, so `output` takes anything there, and the answer would be sent whole.
 * In every library, such a place shows by being open in the output and not in the input. A transform of objects is
 * refused. Any other is narrowed, in place, to values that have no properties to leave out.
 */
export function closeTransforms(output: Json, model: StandardSchema, place: Place): void {
  let converted: Json | undefined;
  // Few models have an open place, so the input is seldom asked for.
  const input = (): Json => (converted ??= jsonSchemaOf(model, { ...place, isResponse: false }));
  const seen = new Set<Json>();
  const queue = [{ schemas: [output] as unknown[], inputs: (): unknown[] => [input()], at: 'body' }];
  for (const { schemas, inputs, at } of queue) {
    const taken = (): Json[] => partsOf(inputs(), input());
    for (const part of partsOf(schemas, output).filter((one) => !seen.has(one))) {
      seen.add(part);
      const enter = (step: string, pick: (schema: Json) => unknown): void => {
        const inner = [pick(part)].flat().filter(isObject);
        if (inner.length > 0) queue.push({ schemas: inner, inputs: () => taken().flatMap(pick), at: at + step });
      };
      if (!takesAnything(part)) {
        for (const name of Object.keys(part.properties ?? {})) {
          enter(`.${name}`, ({ properties }) => (properties as Json | undefined)?.[name]);
        }
        enter('[]', itemsOf);
        enter('.*', (one) => [one.additionalProperties, ...Object.values((one.patternProperties ?? {}) as Json)]);
      } else if (!part.writeOnly && taken().length > 0 && !taken().some(takesAnything)) {
        if (holdsObjects(taken(), input())) throw unshapeable(place, at);
        Object.assign(part, { type: [...SCALARS, 'array'], items: { type: SCALARS } });
      }
    }
  }
}

function holdsObjects(schemas: readonly Json[], root: Json): boolean {
  const parts = new Set(schemas);
  for (const part of parts) for (const item of partsOf(itemsOf(part), root)) parts.add(item);
  return [...parts].some(({ type }) => [type].flat().includes('object'));
}

function unshapeable({ where }: Place, at: string): MortiseError {
  return new MortiseError(
    'INVALID_CONTRACT',
    `${where} has a response with a transform at \`${at}\`. It is never run, and does not say which properties may be ` +
      "sent. Declare what the handler returns instead, or after it: Zod's `.pipe(schema)`, or ArkType's `.to(schema)`.",
  );
}
