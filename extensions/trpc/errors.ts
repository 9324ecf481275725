import { getTRPCErrorFromUnknown, TRPCError } from '@trpc/server';
import { getHTTPStatusCodeFromError } from '@trpc/server/http';
import { type TRPC_ERROR_CODE_KEY, TRPC_ERROR_CODES_BY_KEY } from '@trpc/server/rpc';
import { HttpError } from 'mortise/http';
import type { TRPCDefaultErrorShape } from './library-types.js';
import type { TrpcContext } from './procedure.js';

/** tRPC's error shape. An unexpected error has the `requestId` that it is logged under. */
export type ErrorShape = TRPCDefaultErrorShape & { data: { requestId?: string } };

// Of two codes with one status, the later wins: BAD_REQUEST over PARSE_ERROR.
const CODES_BY_STATUS = new Map(
  (Object.keys(TRPC_ERROR_CODES_BY_KEY) as TRPC_ERROR_CODE_KEY[]).map((code) => [
    getHTTPStatusCodeFromError(new TRPCError({ code })),
    code,
  ]),
);

/** Whether the error was not thrown on purpose, so that its message must be hidden from the client. */
export function isUnexpected(error: TRPCError): boolean {
  if (httpErrorIn(error)) return false;
  if (error.code === 'INTERNAL_SERVER_ERROR') return true;
  return getHTTPStatusCodeFromError(error) >= 500 && hasMessageOfCause(error);
}

/** As on a route, a 5xx that was thrown on purpose is logged only if it has a cause. */
export function shouldLog(error: TRPCError): boolean {
  const httpError = httpErrorIn(error);
  const status = httpError?.status ?? getHTTPStatusCodeFromError(error);
  return isUnexpected(error) || (status >= 500 && (httpError ?? error).cause !== undefined);
}

/** Early releases of tRPC 11 report a failure in a streamed batch as `{ error, path }`, wrapped in a 500 of their own. */
export function unwrapStreamFailure(reported: TRPCError): TRPCError {
  const { error, path } = (reported.cause ?? {}) as { error?: unknown; path?: unknown };
  const isWrapper = reported.message === '' && error !== undefined && Array.isArray(path);
  return isWrapper ? getTRPCErrorFromUnknown(error) : reported;
}

export function formatError(failure: {
  error: TRPCError;
  shape: TRPCDefaultErrorShape;
  ctx?: TrpcContext;
}): ErrorShape {
  const { error, shape, ctx } = failure;
  if (isUnexpected(error)) {
    return { ...shape, message: 'Internal Server Error', data: { ...shape.data, requestId: ctx?.request.requestId } };
  }
  const httpError = httpErrorIn(error);
  if (!httpError) return shape;
  // A guard may refuse with a redirect, which a call cannot follow.
  const httpStatus = httpError.status < 400 ? 403 : httpError.status;
  const code = CODES_BY_STATUS.get(httpStatus) ?? (httpStatus < 500 ? 'BAD_REQUEST' : 'INTERNAL_SERVER_ERROR');
  return { message: httpError.message, code: TRPC_ERROR_CODES_BY_KEY[code], data: { ...shape.data, code, httpStatus } };
}

/** The `HttpError` that tRPC wrapped on its way out of a procedure or an input parser. */
function httpErrorIn(error: TRPCError): HttpError | undefined {
  const isWrapper = error.code === 'INTERNAL_SERVER_ERROR' || error.code === 'BAD_REQUEST';
  return isWrapper && error.cause instanceof HttpError && hasMessageOfCause(error) ? error.cause : undefined;
}

function hasMessageOfCause(error: TRPCError): boolean {
  return error.message === error.cause?.message;
}
