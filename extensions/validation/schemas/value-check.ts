import { andThen, type MaybePromise } from 'mortise';
import type { AnyObj, RequestContext } from 'mortise/http';
import type { Faults, ValidationFault } from '../faults.js';
import { ALWAYS_REQUIRED } from './own-keywords.js';
import { isObject, type Schema } from './parts.js';
import type { RouteSchemas } from '../route-schemas.js';
import { Spot } from './spot.js';
import { faultsFrom, type Outcome, runnerOf } from './standard-check.js';
import { compileWalk } from './standard-walk.js';
import { compileStrip } from './strip.js';
import type { Usage } from './usage.js';
import { isSmall, type Validator } from './validator.js';
import { type Run, type Walk } from './verdict.js';

const SMALL_BYTES = 16 * 2 ** 10;

/** Checks a converted `ctx.body`, and leaves there what the handler is to get. */
export function compileBodySchema(
  schema: Schema,
  schemas: RouteSchemas,
  usage: Extract<Usage, 'request' | 'multipart'>,
): (ctx: RequestContext) => MaybePromise<Faults> {
  const model = isObject(schema) && isBareRef(schema) ? schemas.graph.standardAt(schema.$ref) : undefined;
  if (model) {
    const run = runnerOf(model);
    return (ctx) => {
      const outcome = run(ctx.body, mayBeLarge(ctx));
      return outcome instanceof Promise ? outcome.then((ready) => replaceBody(ready, ctx)) : replaceBody(outcome, ctx);
    };
  }
  const validator = schemas.validatorOf(schema, usage);
  const strip = compileStrip(schema, schemas, usage);
  const walk = compileWalk(schema, schemas, usage);
  if (walk) {
    return (ctx) =>
      checkAndWalk(validator, walk, ctx.body, { place: 'body', mayBeLarge: mayBeLarge(ctx) }, (root, run) => {
        strip?.(ctx.body, run.ruledOut);
        ctx.body = root.finish();
      });
  }
  return ({ body }) => {
    const faults = validator.check(body, 'body');
    if (!faults) strip?.(body);
    return faults;
  };
}

/** Checks the converted parameters of one place, which `schema` has as its properties, and puts outputs among them. */
export function compileParameterSchema(
  schema: Schema,
  schemas: RouteSchemas,
  place: ValidationFault['in'],
): (fields: object) => MaybePromise<Faults> {
  // A parameter that is taken from a model's `readOnly` id is still required.
  const whole = { ...(schema as AnyObj), [ALWAYS_REQUIRED]: true };
  const validator = schemas.validatorOf(whole, 'parameters');
  const walk = compileWalk(whole, schemas, 'parameters');
  if (!walk) return (fields) => validator.check(fields, place);
  return (fields) => checkAndWalk(validator, walk, fields, { place, mayBeLarge: false }, (root) => root.finish());
}

/** A small value that Ajv refuses is walked all the same, so that its faults are listed together. */
function checkAndWalk(
  validator: Validator,
  walk: Walk,
  value: unknown,
  { place, mayBeLarge }: Omit<Run, 'isRefused'>,
  finish: (root: Spot, run: Run) => void,
): MaybePromise<Faults> {
  const found = validator.check(value, place);
  if (found && !isSmall(value)) return found;
  const root = new Spot(value);
  const run: Run = { place, mayBeLarge, isRefused: found !== undefined };
  return andThen(walk(root, run), ({ faults, changes }): Faults => {
    if (found || faults.length > 0) return distinct([...(found ?? []), ...faults]);
    for (const change of changes) change();
    finish(root, run);
    return undefined;
  });
}

function distinct(faults: readonly ValidationFault[]): ValidationFault[] {
  return [...new Map(faults.map((one) => [`${one.pointer} ${one.message}`, one])).values()];
}

function isBareRef(schema: AnyObj): boolean {
  return Object.keys(schema).every((key) => key === '$ref' || key === 'description');
}

function mayBeLarge({ headers }: RequestContext): boolean {
  return headers['content-encoding'] !== undefined || !(Number(headers['content-length']) <= SMALL_BYTES);
}

function replaceBody({ value, issues }: Outcome, ctx: RequestContext): Faults {
  return issues ? faultsFrom(issues, 'body') : void (ctx.body = value);
}
