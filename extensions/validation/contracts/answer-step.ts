import { isThenable, MortiseError } from 'mortise';
import { type Contract, isAnswer } from 'mortise/contract';
import type { RequestContext } from 'mortise/http';
import type { ResponseObject } from 'openapi3-ts/oas31';
import type { ResponseEncoder } from '../response/response-encoder.js';
import type { ResponseStep } from '../response/response-step.js';
import { EVENT_STREAM, ResponseTable } from '../response/response-table.js';
import type { RouteSchemas } from '../route-schemas.js';
import { isBytes, isEvents } from './kinds.js';
import { bytesSender, eventsSender, jsonSender, type Sender, sendNothing } from './senders.js';

/** Wraps the step that shapes JSON, so that the handler's value is first given its status and its kind of body. */
export function compileAnswerStep(
  { responses }: Contract,
  schemas: RouteSchemas,
  shape: ResponseStep,
  encoderOf: (table: ResponseTable) => ResponseEncoder,
): ResponseStep {
  const { route, api } = schemas;
  const senders = new Map<number, Sender>();
  for (const [status, response] of Object.entries(responses)) {
    let sender = response ? jsonSender(route) : sendNothing;
    if (isBytes(response)) sender = bytesSender(response.bytes, route);
    if (isEvents(response)) {
      const { content } = api.resolve(api.operationOf(route).responses![status] as ResponseObject);
      const asJson = { description: '', content: { 'application/json': content![EVENT_STREAM]! } };
      sender = eventsSender(encoderOf(new ResponseTable({ [status]: asJson }, api)), route);
    }
    senders.set(Number(status), sender);
  }
  // An object lists its integer keys in ascending order.
  const success = [...senders.keys()].find((status) => status < 300);

  const finish = (value: unknown, ctx: RequestContext): unknown => {
    const { res } = ctx;
    if (res.sent || isWebResponse(value)) return value;
    let body = value === res ? undefined : value;
    if (isAnswer(value)) {
      res.setStatus(value.status);
      body = value.body;
    }
    const send = senders.get(res.status);
    if (send) return send(body, ctx);
    // An interceptor may answer 304, say, which tells the client nothing that the contract keeps back.
    if (body === undefined && res.status >= 300 && !isAnswer(value)) return undefined;
    throw new MortiseError(
      'UNDECLARED_STATUS',
      `${route.toString()} answered with the status ${res.status}, which its contract does not declare. Add it to ` +
        '`responses`, or return `answer(status, body)` with a declared one.',
    );
  };

  return (ctx, next) =>
    shape(ctx, () => {
      // It is set first, so that it also holds when an interceptor answers in the handler's place.
      if (success !== undefined) ctx.res.setStatus(success);
      const value = next(ctx);
      return isThenable(value) ? value.then((ready) => finish(ready, ctx)) : finish(value, ctx);
    });
}

/** Merely naming `Response` would make Node.js load its whole fetch implementation. */
function isWebResponse(value: unknown): boolean {
  return (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag] === 'Response';
}
