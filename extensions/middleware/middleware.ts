import type { IncomingMessage, ServerResponse } from 'node:http';

/** A Connect or Express middleware function. It calls `next()`, calls `next(error)`, or answers by itself. */
export type Middleware = {
  // As a method it also takes functions that are typed with Express's `Request` and `Response`.
  run(req: IncomingMessage, res: ServerResponse, next: (error?: unknown) => void): unknown;
}['run'];

declare module 'mortise' {
  interface ModuleMetadata {
    /** Runs for every route in and under this module. On the root it runs for unmatched requests too. */
    readonly middleware?: readonly Middleware[];
  }

  interface ModuleWithParams {
    /** Runs for every route under this entry. */
    readonly middleware?: readonly Middleware[];
  }
}
