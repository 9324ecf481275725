import type { ServerResponse } from 'node:http';
import { inspect } from 'node:util';
import { isThenable } from 'mortise';
import { type Handler, HttpError, type RequestContext, type Step } from 'mortise/http';
import { addConveniences } from './conveniences.js';
import { addVary } from './headers.js';
import type { Middleware } from './middleware.js';
import { nodeObjectsOf } from './node-objects.js';

/** The status that logs show, by nginx's convention, when the client left before there was an answer. */
const CLIENT_LEFT = 499;

export function middlewareStep(stack: readonly Middleware[]): Step {
  return { name: 'middleware', ignoresAnswer: true, run: (ctx, next) => runStack(stack, ctx, next) };
}

/** Settles at the first of these: the stack is passed, it fails, it begins an answer, or the client leaves. */
function runStack(stack: readonly Middleware[], ctx: RequestContext, proceed: Handler): Promise<unknown> {
  const { req, res } = nodeObjectsOf(ctx);
  addConveniences(req, res, ctx);
  const statusBefore = res.statusCode;
  const chosenStatus = (): number | undefined => (res.statusCode === statusBefore ? undefined : Number(res.statusCode));

  return new Promise((resolve, reject) => {
    let state: 'running' | 'answering' | 'over' = 'running';
    const moveTo = (next: typeof state): void => {
      state = next;
      ctx.signal.removeEventListener('abort', abandon);
    };
    const abandon = (): void => {
      moveTo('over');
      ctx.res.setStatus(CLIENT_LEFT);
      resolve(undefined);
    };
    const fail = (reason: unknown): void => {
      const error = asError(reason, state === 'running' ? chosenStatus() : undefined);
      if (state === 'running') {
        moveTo('over');
        return reject(error);
      }
      // It is too late for an error response, so the error is logged. Destroying a partial response tells the client
      // that it is incomplete.
      if (state === 'answering' && !res.writableEnded) res.destroy();
      if (!(error instanceof HttpError && error.status < 500)) ctx.waitUntil(Promise.reject(error));
    };
    const leaveStack = (): void => {
      moveTo('over');
      noteStatus(ctx, chosenStatus());
      // Express 4's parsers set an empty `body` on requests that they leave unread.
      if (req.readableDidRead || req.readableEnded) ctx.body = (req as { body?: unknown }).body ?? ctx.body;
      // Called here and not after an `await`, so that an async context which middleware opened reaches the handler.
      resolve(new Promise((answer) => answer(proceed(ctx))));
    };
    const runFrom = (index: number): void => {
      if (state !== 'running') return;
      const middleware = stack[index];
      if (!middleware) return leaveStack();
      let called = false;
      const next = (error?: unknown): void => {
        if (error) return fail(error);
        if (called) return;
        called = true;
        runFrom(index + 1);
      };
      try {
        const returned = middleware(req, res, next);
        if (isThenable(returned)) returned.then(undefined, fail);
      } catch (error) {
        fail(error);
      }
    };

    const writeHead = res.writeHead.bind(res) as (...args: unknown[]) => ServerResponse;
    res.writeHead = (...args: unknown[]): ServerResponse => {
      if (state !== 'running') return writeHead(...args);
      copyHeaders(ctx, res);
      writeHead(...args);
      moveTo('answering');
      noteStatus(ctx, res.statusCode);
      resolve(undefined);
      return res;
    };

    if (ctx.signal.aborted) return abandon();
    ctx.signal.addEventListener('abort', abandon);
    runFrom(0);
  });
}

/** Node takes statuses that `Res` refuses. */
function noteStatus(ctx: RequestContext, status: number | undefined): void {
  if (status !== undefined && Number.isInteger(status) && status >= 200 && status <= 599) ctx.res.setStatus(status);
}

/** An answer from middleware carries what earlier steps have set, such as the headers of CORS. */
function copyHeaders(ctx: RequestContext, res: ServerResponse): void {
  for (const [name, value] of Object.entries(ctx.res.getHeaders())) {
    if (name === 'vary') addVary(res, value);
    else if (!res.hasHeader(name)) res.setHeader(name, value);
    else if (name === 'set-cookie') res.setHeader(name, [...new Set([res.getHeader(name) as string[], value].flat())]);
  }
}

/**
 * Keeps the status of an error in the style of `http-errors`, and its message if that is meant for the client. An error
 * without a status takes the one that middleware chose, as in `res.status(401); next(error)`.
 */
function asError(reason: unknown, chosenStatus: number | undefined): Error {
  // Express would look for another route, and the handler must not run.
  if (reason === 'route' || reason === 'router') return new HttpError(404);
  if (reason instanceof HttpError) return reason;
  const { status, statusCode, expose, message, headers } = Object(reason) as Record<string, unknown>;
  const code = [status, statusCode, chosenStatus].find(
    (n): n is number => Number.isInteger(n) && Number(n) >= 400 && Number(n) < 600,
  );
  if (code === undefined) {
    return reason instanceof Error
      ? reason
      : new Error(`Middleware failed with ${inspect(reason)}.`, { cause: reason });
  }
  const detail = expose === true && typeof message === 'string' ? message : undefined;
  return new HttpError(code, detail, { cause: reason, headers: headers as Record<string, string> | undefined });
}
