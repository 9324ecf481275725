import { isThenable } from 'mortise';
import type { Handler, RequestContext, Res, Step } from 'mortise/http';
import { isObject } from '../schemas/parts.js';
import { type ResponseEncoder, stringifyExactly } from './response-encoder.js';

/** Runs the rest of a route, and puts its JSON answer through the route's encoder. */
export type ResponseStep = (ctx: RequestContext, next: Handler) => unknown;

const WITHOUT_BODY = new Set([204, 205, 304]);

/** `outerSteps` is called at the first request, when every step has been added. */
export function compileResponseStep(encoder: ResponseEncoder, outerSteps: () => readonly Step[]): ResponseStep {
  let isAnswerRead: boolean | undefined;
  return (ctx, next) => {
    isAnswerRead ??= outerSteps().some((step) => !step.ignoresAnswer);
    if (isAnswerRead) return runAndCopy(encoder, ctx, next);
    ctx.res.serializer = encoder.serialize;
    return next(ctx);
  };
}

/** An outer step may keep the answer or wrap it, as a cache does, so it is given only what the client may see. */
function runAndCopy(encoder: ResponseEncoder, ctx: RequestContext, next: Handler): unknown {
  const { res } = ctx;
  const outer = res.serializer;
  const restore = (): void => {
    // An error's answer has dropped the serializer already, after a time-out.
    if (res.serializer) res.serializer = outer ?? stringifyExactly;
  };
  const succeed = (answer: unknown): unknown => {
    // A stream's events are made into JSON later.
    if (isObject(answer) && Symbol.asyncIterator in answer) return answer;
    restore();
    return !res.sent && isSentAsJson(answer, res) ? encoder.toData(answer, res) : answer;
  };
  const fail = (error: unknown): never => {
    restore();
    throw error;
  };

  res.serializer = outer ? (data) => outer(encoder.toData(data, res), res) : encoder.serialize;
  let answer: unknown;
  try {
    answer = next(ctx);
  } catch (error) {
    fail(error);
  }
  return isThenable(answer) ? answer.then(succeed, fail) : succeed(answer);
}

function isSentAsJson(data: unknown, res: Res): boolean {
  if (data === res || WITHOUT_BODY.has(res.status)) return false;
  if (typeof data !== 'object' || data === null) return data !== undefined && typeof data !== 'string';
  if (ArrayBuffer.isView(data) || data instanceof ArrayBuffer) return false;
  return !/^(?:Response|Blob|File)$/.test(String((data as { [Symbol.toStringTag]?: string })[Symbol.toStringTag]));
}
