import { andThen, type MaybePromise } from 'mortise';
import type { BodyReading } from 'mortise/body';
import type { AnyObj, RequestContext } from 'mortise/http';
import type { ApiDescription } from 'mortise/openapi';
import type { MediaTypeObject } from 'openapi3-ts/oas31';
import { completeBody, type ConvertedCheck } from '../contracts/completion.js';
import {
  coerce,
  compileForm,
  compileShape,
  Conversion,
  type FormConverter,
  isFields,
  parseAsWritten,
  settleIntegers,
  type Shape,
} from '../convert/index.js';
import { fault, type Faults, MAX_FAULTS, pointerTo } from '../faults.js';
import type { BodyKind } from '../media-types.js';
import type { Schema } from '../schemas/parts.js';
import type { RouteSchemas } from '../route-schemas.js';
import { compileBodySchema } from '../schemas/value-check.js';

/** Checks a request's body, and leaves in `ctx.body` what the handler is to get. */
export type BodyCheck = (ctx: RequestContext) => MaybePromise<Faults>;

/** What `parseAsWritten` gave, for the few requests that have a number which `JSON.parse` may have changed. */
const writtenBodies = new WeakMap<RequestContext, unknown>();
const bigIntTests = new WeakMap<ApiDescription, (schema: AnyObj) => boolean>();

/** Converts a parsed body of one kind, and checks it against the media type's schema. */
export function compileParsed(
  kind: BodyKind,
  media: MediaTypeObject,
  schemas: RouteSchemas,
  coerceBody: boolean,
): BodyCheck {
  const check = compileBodySchema(media.schema as Schema, schemas, kind === 'multipart' ? 'multipart' : 'request');
  const isForm = kind === 'form' || kind === 'multipart';
  const completed = completeBody(check, media.schema as Schema, schemas, isForm);
  if (isForm) return withFormConversion(completed ?? check, media, schemas);
  return withJsonConversion(check, completed, media.schema as Schema, schemas, kind !== 'json' || coerceBody);
}

/** Keeps the digits of a JSON body's doubtful numbers, unless none of these schemas has a place for a number. */
export function watchNumbers(candidates: Schema[], schemas: RouteSchemas): BodyReading['onJsonText'] {
  let takesNumbers: boolean | undefined;
  return (text, ctx) => {
    takesNumbers ??= candidates.some((schema) => schemas.reaches(schema, isNumeric));
    const written = takesNumbers ? parseAsWritten(text) : undefined;
    if (written !== undefined) writtenBodies.set(ctx, written);
  };
}

function withJsonConversion(
  check: BodyCheck,
  completed: ConvertedCheck<RequestContext> | undefined,
  schema: Schema,
  schemas: RouteSchemas,
  coerces: boolean,
): BodyCheck {
  let shape: Shape | undefined;
  let hasBigInts: boolean | undefined;
  return (ctx) => {
    const written = writtenBodies.get(ctx);
    const settles = (hasBigInts ??= schemas.reaches(schema, bigIntTestOf(schemas.api))) || written !== undefined;
    if (!settles && !coerces && !completed) return check(ctx);
    shape ??= compileShape(schema, schemas.api);
    const conversion = new Conversion('body', 'json', ctx.limits);
    if (settles) ctx.body = settleIntegers(shape, ctx.body, written, conversion);
    if (coerces) ctx.body = coerce(shape, ctx.body, conversion);
    return conversion.report(completed ? completed(ctx, conversion) : check(ctx));
  };
}

function withFormConversion(
  check: ConvertedCheck<RequestContext>,
  media: MediaTypeObject,
  schemas: RouteSchemas,
): BodyCheck {
  let convert: FormConverter | undefined;
  return (ctx) => {
    const conversion = new Conversion('body', 'form', ctx.limits);
    const strays = (convert ??= compileForm(compileShape(media.schema, schemas.api), media))(ctx.body, conversion);
    const faults = conversion.report(check(ctx, conversion));
    return strays.length === 0 ? faults : andThen(faults, (found) => found ?? refuseDropped(strays, ctx.body));
  };
}

/** A model removes what it does not declare. The sender of `title[en]` meant it for `title`, and should hear of that. */
function refuseDropped(strays: string[], body: unknown): Faults {
  const dropped = strays.filter((key) => !isFields(body) || !Object.hasOwn(body, key)).slice(0, MAX_FAULTS);
  const message =
    'is not a part of the field that it begins with. Send that field under its plain name, or a key that it declares';
  return dropped.length > 0 ? dropped.map((key) => fault('body', pointerTo(key), message)) : undefined;
}

function isNumeric({ type }: AnyObj): boolean {
  return [type].flat().some((name) => name === 'integer' || name === 'number');
}

/** `reaches` remembers its answers by the test, so each description has one. */
function bigIntTestOf(api: ApiDescription): (schema: AnyObj) => boolean {
  if (!bigIntTests.has(api)) bigIntTests.set(api, (schema) => api.runtimeTypeOf(schema) === 'bigint');
  return bigIntTests.get(api)!;
}
