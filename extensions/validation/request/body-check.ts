import { BODY_READING, type BodyReading } from 'mortise/body';
import { type AnyObj, HttpError, Status } from 'mortise/http';
import type { MediaTypeObject, RequestBodyObject } from 'openapi3-ts/oas31';
import { describesBytes, describesWholeFile } from '../bytes.js';
import { compileShape, isTextPart, type Shape } from '../convert/index.js';
import { fault, shorten } from '../faults.js';
import { compileBytes } from './bytes-check.js';
import { type BodyCheck, compileParsed, watchNumbers } from './media-check.js';
import { type BodyKind, essenceOf, findMedia, kindOf, kindsOf } from '../media-types.js';
import { partsOf, type Schema } from '../schemas/parts.js';
import type { RouteSchemas } from '../route-schemas.js';

export type { BodyCheck };

interface BodySettings {
  readonly coerceBody: boolean;
  /** False for a route without a body step, whose handler reads the bytes itself. */
  readonly isParsed: boolean;
  readonly warn: (code: string, message: string) => void;
}

const UNLABELLED = 'application/octet-stream';
const acceptAny: BodyCheck = () => undefined;

/** It also tells the route's body step what the declared media types need of it. */
export function compileBodyCheck(body: RequestBodyObject, schemas: RouteSchemas, settings: BodySettings): BodyCheck {
  const declared = new Map<string, Map<BodyKind, BodyCheck | undefined>>();
  // The usual spellings, which then need no parsing.
  const byHeader = new Map<string, BodyCheck | undefined>();
  for (const [name, media] of Object.entries(body.content ?? {})) {
    const type = essenceOf(name);
    const checks = new Map(kindsOf(type).map((kind) => [kind, compileMedia(type, kind, media, schemas, settings)]));
    declared.set(type, checks);
    for (const header of [type, `${type}; charset=utf-8`]) byHeader.set(header, checks.get(kindOf(type)));
  }
  if (settings.isParsed) schemas.route.add(BODY_READING.with(readingOf(body, schemas)));
  const checkFor = (header: string): BodyCheck => {
    const type = essenceOf(header);
    const check = declared.size === 0 ? acceptAny : findMedia(declared, type)?.get(kindOf(type));
    if (check) return check;
    throw unsupported(type, [...declared.keys()]);
  };
  return (ctx) => {
    if (settings.isParsed ? ctx.body === undefined : !ctx.hasBody) {
      const isRequired = body.required && ctx.method !== 'GET' && ctx.method !== 'HEAD';
      return isRequired ? [fault('body', '', 'is required')] : undefined;
    }
    const header = ctx.headers['content-type'] ?? UNLABELLED;
    return (byHeader.get(header) ?? checkFor(header))(ctx);
  };
}

function readingOf({ content = {} }: RequestBodyObject, schemas: RouteSchemas): BodyReading {
  const declared = new Map(Object.entries(content).map(([name, media]) => [essenceOf(name), media]));
  const files = new Map([...declared].map(([type, media]) => [type, fileSchemasOf(media, schemas) !== undefined]));
  const multipart = findMedia(declared, 'multipart/form-data');
  const json = [...declared].flatMap(([type, { schema }]) =>
    schema && kindsOf(type).includes('json') ? [schema] : [],
  );
  let shape: Shape | undefined;
  return {
    keepsBytes: (type) => findMedia(files, type) ?? false,
    isTextPart:
      multipart && ((name) => isTextPart((shape ??= compileShape(multipart.schema, schemas.api)), multipart, name)),
    onJsonText: watchNumbers(json, schemas),
  };
}

/** The schemas that apply to a body that is declared as one file, or `undefined` for any other body. */
function fileSchemasOf({ schema }: MediaTypeObject, schemas: RouteSchemas): AnyObj[] | undefined {
  const parts = partsOf([schema], schemas.api.components);
  return parts.some(describesWholeFile) ? parts : undefined;
}

/** Gives `undefined` for a kind of body that must be refused. */
function compileMedia(
  type: string,
  kind: BodyKind,
  media: MediaTypeObject,
  schemas: RouteSchemas,
  settings: BodySettings,
): BodyCheck | undefined {
  const schema = media.schema as Schema | undefined;
  if (schema === undefined) return acceptAny;
  const ofFile = settings.isParsed && fileSchemasOf(media, schemas);
  if (ofFile) return compileBytes(ofFile, schemas);
  const target = schemas.resolve(schema);
  const isRaw = typeof target === 'object' && (describesBytes(target) || Object.keys(target).length === 0);
  if (settings.isParsed && kind !== 'bytes') return compileParsed(kind, media, schemas, settings.coerceBody);
  if (settings.isParsed && (isRaw || (target as AnyObj).type === 'string'))
    return compileBytes([target as AnyObj], schemas);
  if (isRaw || target === true) return acceptAny;
  // Otherwise a client could evade the schema of a range by its choice of `Content-Type`.
  if (settings.isParsed && type.includes('*')) return undefined;
  settings.warn(
    'UNCHECKED_BODY',
    `The ${type} body of ${schemas.route.toString()} is not parsed, so its schema is not enforced. Check it in the ` +
      "handler, or describe it as { type: 'string', format: 'binary' }.",
  );
  return acceptAny;
}

function unsupported(type: string, declared: string[]): HttpError {
  const choice = declared.join(' or ');
  return new HttpError(Status.UNSUPPORTED_MEDIA_TYPE, `This route cannot take ${shorten(type)}. Send ${choice}.`, {
    headers: { accept: declared.join(', ') },
    extensions: { errors: [fault('header', '/content-type', `must be ${choice}`)] },
  });
}
