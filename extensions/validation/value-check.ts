import type { MaybePromise } from 'mortise';
import type { RequestContext } from 'mortise/http';
import type { Schema } from './bundle.js';
import type { Faults, ValidationFault } from './faults.js';
import type { RouteSchemas } from './route-schemas.js';
import { standardCheckOf } from './standard-check.js';
import { compileStrip } from './strip.js';

/** Checks a converted `ctx.body`, and leaves there what the handler is to get. */
export function compileBodySchema(
  schema: Schema,
  schemas: RouteSchemas,
  usage: 'request' | 'multipart',
): (ctx: RequestContext) => MaybePromise<Faults> {
  const standard = standardCheckOf(schema, schemas.api);
  if (standard) return standard;
  const validator = schemas.validatorOf(schema, usage);
  const strip = compileStrip(schema, schemas, usage);
  return ({ body }) => {
    const faults = validator.check(body, 'body');
    if (!faults) strip?.(body);
    return faults;
  };
}

/** Checks the converted parameters of one place, which `schema` has as its properties. */
export function compileParameterSchema(
  schema: Schema,
  schemas: RouteSchemas,
  place: ValidationFault['in'],
): (fields: object) => MaybePromise<Faults> {
  const validator = schemas.validatorOf(schema, 'request');
  return (fields) => validator.check(fields, place);
}
