import { MortiseError } from 'mortise';
import { BIGINT_SCHEMA, DATE_SCHEMA } from './annotations.js';
import { cloneJson, type Json } from './json.js';
import type { Place } from './place.js';
import type { StandardSchema } from './standard.js';
import { writeOnlyPlaces } from './write-only.js';

const RUNTIME_SCHEMAS = new Map<unknown, Json>([
  ['date', DATE_SCHEMA],
  ['bigint', BIGINT_SCHEMA],
]);

type ZodSchema = StandardSchema & {
  readonly _zod: { readonly def: ZodDefinition };
  meta?(): Json | undefined;
};

interface ZodDefinition {
  readonly type: string;
  readonly coerce?: boolean;
  readonly innerType?: ZodSchema;
  /** The two ends of a pipe. */
  readonly in?: ZodSchema;
  readonly out?: ZodSchema;
}

interface ZodContext {
  readonly zodSchema: ZodSchema;
  readonly jsonSchema: Json;
}

interface ValibotContext {
  readonly valibotSchema: { readonly type: string };
  readonly jsonSchema: Json;
}

interface ArkTypeContext {
  readonly code: string;
  readonly domain?: string;
  readonly base: Json;
}

/**
 * A library enforces its own models, so what JSON Schema cannot say is documented loosely and not refused. The standard
 * leaves it to each library how to ask for that.
 */
const libraryOptions = (
  nested: Map<unknown, StandardSchema>,
  isResponse?: boolean,
): Record<string, Json | undefined> => ({
  zod: {
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }: ZodContext): void {
      const { type, coerce } = zodSchema._zod.def;
      // Text is how JSON clients send a large integer, and coercing is how a model asks for that.
      const takesDigits = type === 'bigint' && coerce && !isResponse;
      Object.assign(jsonSchema, RUNTIME_SCHEMAS.get(type), takesDigits && { type: ['integer', 'string'] });
      if (type === 'readonly' && !isMarkedReadOnly(zodSchema)) delete jsonSchema.readOnly;
      if (type === 'pipe' && isResponse) Object.assign(jsonSchema, marksLostIn(zodSchema._zod.def));
      const id = zodSchema.meta?.()?.id;
      if (id !== undefined) nested.set(id, zodSchema);
    },
  },
  valibot: {
    errorMode: 'ignore',
    overrideSchema: ({ valibotSchema: { type }, jsonSchema }: ValibotContext) =>
      RUNTIME_SCHEMAS.has(type) ? { ...jsonSchema, ...RUNTIME_SCHEMAS.get(type) } : undefined,
  },
  arktype: {
    fallback: ({ code, domain, base }: ArkTypeContext) => ({ ...base, ...RUNTIME_SCHEMAS.get(domain ?? code) }),
  },
});

/** Zod writes `readOnly` for `.readonly()` too, which freezes the output and does not mean that clients leave it out. */
function isMarkedReadOnly(model: ZodSchema | undefined): boolean {
  return model !== undefined && (model.meta?.()?.readOnly === true || isMarkedReadOnly(model._zod.def.innerType));
}

/**
 * Zod describes a pipe's output by its far end alone, which loses `writeOnly` from a password that is hashed on the way
 * in. Nothing is known of what a transform gives, so it keeps the marks of its input's properties too.
 */
function marksLostIn(pipe: ZodDefinition): Json {
  const options = { target: 'draft-2020-12', libraryOptions: { unrepresentable: 'any' } } as const;
  const places = writeOnlyPlaces((pipe.in?.['~standard'].jsonSchema?.input(options) ?? {}) as Json);
  return places.writeOnly || pipe.out?._zod.def.type === 'transform' ? places : {};
}

/**
 * The JSON Schema of what a model takes or, in a response, of what it gives. `nested` is filled with the models in
 * it by their ids, if the library tells them.
 */
export function jsonSchemaOf(
  { '~standard': standard }: StandardSchema,
  { where, isResponse }: Place,
  nested: Map<unknown, StandardSchema> = new Map(),
): Json {
  try {
    const options = {
      target: 'draft-2020-12',
      libraryOptions: libraryOptions(nested, isResponse)[standard.vendor],
    } as const;
    return cloneJson(standard.jsonSchema[isResponse ? 'output' : 'input'](options)) as Json;
  } catch (error) {
    const reason = standard.jsonSchema ? (error as Error).message : 'it has no `~standard.jsonSchema`';
    throw new MortiseError(
      'INVALID_MODEL',
      `${where} has a ${standard.vendor} model that gives no JSON Schema: ${reason}. ${fixFor(standard, error)}.`,
    );
  }
}

function fixFor({ vendor, jsonSchema }: StandardSchema['~standard'], error: unknown): string {
  if (error instanceof RangeError)
    return 'Its chain of linked models is too long for the library: shorten it, or use classes';
  if (vendor === 'valibot' && !jsonSchema) return "Wrap it in `toStandardJsonSchema()`, from '@valibot/to-json-schema'";
  return "Use one that does, such as Zod 4's";
}
