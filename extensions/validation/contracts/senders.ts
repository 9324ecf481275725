import { MortiseError } from 'mortise';
import type { RequestContext } from 'mortise/http';
import type { Route } from 'mortise/routing';
import { compileEventSender, type ServerEvent } from 'mortise/sse';
import type { ResponseEncoder } from '../response/response-encoder.js';

/** Turns a handler's body into what `Res` sends as one response of a contract. */
export type Sender = (body: unknown, ctx: RequestContext) => unknown;

export const sendNothing: Sender = () => undefined;

/** The route's serializer shapes it. */
export function jsonSender(route: Route): Sender {
  return (body, ctx) => {
    // `Res` would send a string as plain text.
    if (typeof body === 'string') return { toJSON: () => body };
    if (body === undefined || isRaw(body)) throw wrongKind(route, ctx, 'JSON', body);
    return body;
  };
}

export function bytesSender(mediaType: string, route: Route): Sender {
  const isRange = mediaType.includes('*');
  const ofText = /^text\/[^;]*$/.test(mediaType) ? `${mediaType}; charset=utf-8` : mediaType;
  return (body, ctx) => {
    if (typeof body !== 'string' && !isRaw(body)) throw wrongKind(route, ctx, 'text, bytes or a stream', body);
    const { res } = ctx;
    if (!isRange && !res.getHeader('content-type'))
      res.setHeader('content-type', typeof body === 'string' ? ofText : mediaType);
    if (body instanceof Blob) res.setHeader('content-length', body.size);
    if (body instanceof File && body.name && !res.getHeader('content-disposition')) {
      res.setHeader('content-disposition', `attachment; filename*=UTF-8''${escapeFileName(body.name)}`);
    }
    return body;
  };
}

/** `encoder` makes the JSON of each event's data. */
export function eventsSender(encoder: ResponseEncoder, route: Route): Sender {
  const send = compileEventSender(route);
  return (body, ctx) => {
    if (!isAsyncIterable(body)) throw wrongKind(route, ctx, 'an async iterable of events', body);
    return send(body, ctx, (value) => {
      const { data, event } = (value ?? {}) as ServerEvent;
      // With neither, it only sets an `id` or a `retry`, or it is no event and is refused as such.
      if (data === undefined && event === undefined) return value;
      const { id, retry } = value as ServerEvent;
      return { data: encoder.serialize(data, ctx.res), event, id, retry };
    });
  };
}

/** Whether `Res` would send it as it is, and so not shape it. */
function isRaw(body: unknown): boolean {
  if (typeof body !== 'object' || body === null) return false;
  if (Symbol.asyncIterator in body) return true;
  if (body.constructor === Object || Array.isArray(body)) return false;
  return ArrayBuffer.isView(body) || body instanceof ArrayBuffer || body instanceof Blob;
}

function isAsyncIterable(body: unknown): body is AsyncIterable<unknown> {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body;
}

/** As RFC 8187 asks. A lone surrogate would make the encoding throw. */
function escapeFileName(name: string): string {
  const escaped = encodeURIComponent(Buffer.from(name).toString());
  return escaped.replace(/['()*]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`);
}

function wrongKind(route: Route, { res }: RequestContext, expected: string, body: unknown): MortiseError {
  const found = body === undefined ? 'nothing' : isRaw(body) ? 'bytes or a stream' : `a value of type ${typeof body}`;
  return new MortiseError(
    'INVALID_RESPONSE',
    `The ${res.status} answer of ${route.toString()} must be ${expected}, by its contract, but the handler gave ${found}.`,
  );
}
