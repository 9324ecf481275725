import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Gateway } from './gateway.js';
import type { Dispatcher } from './group.js';
import { HttpError } from './http-error.js';
import { NodeExchange } from './node-exchange.js';
import { sendProblem } from './send-problem.js';
import { normaliseTarget } from './url.js';

/** The connections belong to the host server, so they stay open when the application closes. */
const HOST = { closing: false };

/** Serves a request that another server accepted, or gives it to `next` if no route matches. */
export function handleHosted(gateway: Gateway, req: IncomingMessage, res: ServerResponse, next?: () => void): void {
  const { pipeline } = gateway;
  if (next && !hasRouteFor(req, pipeline.dispatcher)) return next();
  const exchange = new NodeExchange(req, res, HOST, false).share();
  if (!gateway.stopping) {
    // Express 4's parsers set an empty `body` on requests that they leave unread.
    return pipeline.handle(exchange, exchange.bodyTaken ? (req as { body?: unknown }).body : undefined);
  }
  sendProblem(exchange, new HttpError(503, 'The application is closed.'));
}

function hasRouteFor({ method, url, headers }: IncomingMessage, dispatcher: Dispatcher): boolean {
  if (!dispatcher.match) return true;
  const path = normaliseTarget(url!).split('?', 1)[0]!;
  // A preflight belongs to whoever would answer the request that it asks about.
  const announced = method === 'OPTIONS' ? headers['access-control-request-method'] : undefined;
  try {
    return Boolean(dispatcher.match(method!, path) ?? (announced && dispatcher.match(announced, path)));
  } catch (error) {
    // A path that cannot be decoded matches no route.
    if (error instanceof HttpError) return false;
    throw error;
  }
}
