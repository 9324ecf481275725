import { andThen } from 'mortise';
import type { Contract } from 'mortise/contract';
import type { Route } from 'mortise/routing';
import type { BodyCheck } from '../request/body-check.js';
import { essenceOf } from '../media-types.js';
import { faultsFrom, runnerOf } from '../schemas/standard-check.js';
import { invalidContract } from './checks.js';
import { isBytes, isStandard } from './kinds.js';

/** Gives a request with no bytes the body that the contract's types promise. `check` refuses a missing one. */
export function withAbsentBody(check: BodyCheck, { body, mediaType }: Contract): BodyCheck {
  const run = isStandard(body) && runnerOf(body);
  const isForm = mediaType !== undefined && !mediaType.endsWith('json');
  return (ctx) => {
    if (ctx.body !== undefined) return check(ctx);
    // An empty file, and a form with no fields, have no bytes but do have a type.
    const type = ctx.headers['content-type'];
    if (type !== undefined && isBytes(body)) ctx.body = Buffer.alloc(0);
    else if (type !== undefined && isForm && essenceOf(type) === mediaType) ctx.body = {};
    if (ctx.body !== undefined || !run) return check(ctx);
    // The schema may have a default.
    return (
      check(ctx) ??
      andThen(run(undefined, false), ({ value, issues }) =>
        issues ? faultsFrom(issues, 'body') : void (ctx.body = value),
      )
    );
  };
}

/** Under `@skipBodyParsing()` the handler reads the bytes from the context, and its input has none of them. */
export function withUnreadBody(check: BodyCheck, { body }: Contract, route: Route): BodyCheck {
  if (body && !isBytes(body)) {
    const problem =
      'has a contract whose `body` has a schema, but its body is not parsed, so that could not be enforced';
    throw invalidContract(
      route.toString(),
      `${problem}. Remove \`@skipBodyParsing()\`, or declare the body as \`bytes\``,
    );
  }
  return (ctx) => check(ctx) ?? void (ctx.body ??= Buffer.alloc(0));
}
