import type { MaybePromise } from 'mortise';
import { type AnyObj, HttpError, type RequestContext, Status } from 'mortise/http';
import type { MediaTypeObject, RequestBodyObject } from 'openapi3-ts/oas31';
import type { Schema } from './bundle.js';
import { describesBytes, sizeProblem } from './bytes.js';
import { compileBody } from './convert/index.js';
import { fault, type Faults, shorten } from './faults.js';
import { type BodyKind, essenceOf, findMedia, kindOf, kindsOf } from './media-types.js';
import type { RouteSchemas } from './route-schemas.js';
import { compileBodySchema } from './value-check.js';

/** Checks a request's body, and leaves in `ctx.body` what the handler is to get. */
export type BodyCheck = (ctx: RequestContext) => MaybePromise<Faults>;

interface BodySettings {
  readonly coerceBody: boolean;
  /** False for a route without a body step, whose handler reads the bytes itself. */
  readonly isParsed: boolean;
  readonly warn: (code: string, message: string) => void;
}

const UNLABELLED = 'application/octet-stream';
const acceptAny: BodyCheck = () => undefined;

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
  const target = schemas.resolve(schema);
  const isRaw = typeof target === 'object' && (describesBytes(target) || Object.keys(target).length === 0);
  if (settings.isParsed && kind !== 'bytes') return compileParsed(kind, media, schemas, settings);
  if (settings.isParsed && (isRaw || (target as AnyObj).type === 'string')) return compileBytes(target as AnyObj);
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

function compileParsed(
  kind: BodyKind,
  media: MediaTypeObject,
  schemas: RouteSchemas,
  settings: BodySettings,
): BodyCheck {
  const check = compileBodySchema(media.schema as Schema, schemas, kind === 'multipart' ? 'multipart' : 'request');
  if (kind === 'json' && !settings.coerceBody) return check;
  const convert = compileBody(media, schemas.resolve, kind === 'form' || kind === 'multipart' ? 'form' : 'json');
  return (ctx) => {
    ctx.body = convert(ctx.body);
    return check(ctx);
  };
}

function compileBytes(schema: AnyObj): BodyCheck {
  return ({ body }) => {
    const problem = sizeProblem((body as Buffer).length, schema);
    return problem === undefined ? undefined : [fault('body', '', problem)];
  };
}

function unsupported(type: string, declared: string[]): HttpError {
  const choice = declared.join(' or ');
  return new HttpError(Status.UNSUPPORTED_MEDIA_TYPE, `This route cannot take ${shorten(type)}. Send ${choice}.`, {
    headers: { accept: declared.join(', ') },
    extensions: { errors: [fault('header', '/content-type', `must be ${choice}`)] },
  });
}
