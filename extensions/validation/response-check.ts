import { MortiseError } from 'mortise';
import type { Handler, RequestContext, Res } from 'mortise/http';
import type { ApiDescription } from 'mortise/openapi';
import type { Route } from 'mortise/routing';
import type { ResponseObject, ResponsesObject } from 'openapi3-ts/oas31';
import type { Schema } from './bundle.js';
import { essenceOf, findMedia, kindsOf } from './media-types.js';
import type { RouteSchemas } from './route-schemas.js';

/** Runs the rest of a route, and throws in place of a JSON answer that breaks its schema. */
export type ResponseCheck = (ctx: RequestContext, next: Handler) => unknown;

export function hasResponseSchema(route: Route, api: ApiDescription): boolean {
  return jsonSchemasOf(api.operationOf(route).responses ?? {}, api).some(([, media]) => media.length > 0);
}

export function compileResponseCheck(responses: ResponsesObject, schemas: RouteSchemas): ResponseCheck {
  const byStatus = new Map(
    jsonSchemasOf(responses, schemas.api).map(([status, media]) => [
      status.toUpperCase(),
      new Map(media.map(([type, schema]) => [type, schemas.validatorOf(schema, 'response')])),
    ]),
  );
  const verify = (res: Res, data: unknown, status: number = res.status): void => {
    const media = byStatus.get(String(status)) ?? byStatus.get(`${String(status)[0]}XX`) ?? byStatus.get('DEFAULT');
    const label = res.getHeader('content-type');
    const validator = media && (label ? findMedia(media, essenceOf(String(label))) : [...media.values()][0]);
    // The value is checked as the client will read it, so a `Date` counts as text.
    const faults = validator?.check(JSON.parse(JSON.stringify(data) ?? 'null'), 'body');
    if (!faults) return;
    const list = faults.map(({ pointer, message }) => `${pointer || 'the body'} ${message}`).join('; ');
    throw new MortiseError(
      'INVALID_RESPONSE',
      `The ${status} answer of ${schemas.route.toString()} breaks its schema: ${list}. Correct the one or the other.`,
    );
  };
  return async (ctx, next) => {
    const { res } = ctx;
    const restore = watchSending(res, verify);
    try {
      const answer = await next(ctx);
      if (!res.sent && answer !== res && isSentAsJson(answer)) verify(res, answer);
      return answer;
    } finally {
      restore();
    }
  };
}

/** Checks what a handler sends through `res` itself. That stops when the handler ends, so an error's answer is not checked. */
function watchSending(res: Res, verify: (res: Res, data: unknown, status?: number) => void): () => void {
  const original = { send: res.send.bind(res), sendJson: res.sendJson.bind(res) };
  res.send = (data, status) => {
    if (isSentAsJson(data)) verify(res, data, status);
    original.send(data, status);
  };
  res.sendJson = (data, status) => {
    verify(res, data, status);
    original.sendJson(data, status);
  };
  return () => void Object.assign(res, original);
}

function isSentAsJson(data: unknown): boolean {
  if (typeof data !== 'object' || data === null) return data !== undefined && typeof data !== 'string';
  const isBytes = ArrayBuffer.isView(data) || data instanceof ArrayBuffer || data instanceof Blob;
  return !isBytes && !(Symbol.asyncIterator in data) && !(data instanceof Response);
}

function jsonSchemasOf(responses: ResponsesObject, api: ApiDescription): [string, [string, Schema][]][] {
  return Object.entries(responses)
    .filter(([status]) => !status.startsWith('x-'))
    .map(([status, response]) => [
      status,
      Object.entries(api.resolve(response as ResponseObject).content ?? {})
        .filter(([type, { schema }]) => schema !== undefined && kindsOf(essenceOf(type)).includes('json'))
        .map(([type, { schema }]) => [essenceOf(type), schema as Schema]),
    ]);
}
