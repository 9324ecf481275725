import type { Exchange, ResponseHeaders } from './exchange.js';
import type { HttpError } from './http-error.js';

/** Refuses a request that never enters the pipeline, with problem details. */
export function sendProblem(exchange: Exchange, problem: HttpError, headers?: ResponseHeaders): void {
  const body = JSON.stringify(problem);
  const length = String(Buffer.byteLength(body));
  const head = { 'content-type': 'application/problem+json; charset=utf-8', 'content-length': length, ...headers };
  exchange.send(problem.status, head, exchange.method === 'HEAD' ? undefined : body);
}
