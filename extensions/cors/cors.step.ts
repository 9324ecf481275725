import { type Handler, HttpError, type RequestContext, type Res, Status, type Step } from 'mortise/http';
import type { Coverage } from './coverage.js';
import type { Policy } from './options.js';

/** Answers preflights, and sets the headers of other requests before their handlers run, so that errors have them too. */
export function corsStep(coverage: () => Coverage): Step {
  return {
    name: 'cors',
    ignoresAnswer: true,
    run(ctx: RequestContext, next: Handler): unknown {
      const { method, headers, rawPath, res } = ctx;
      const requested = method === 'OPTIONS' && headers.origin ? headers['access-control-request-method'] : undefined;
      const policy = coverage().policyFor(requested ?? method, rawPath);
      if (!policy) return next(ctx);

      const isAllowed = allowOrigin(res, policy, headers.origin);
      if (requested === undefined) {
        if (isAllowed && policy.exposedHeaders) res.setHeader('access-control-expose-headers', policy.exposedHeaders);
        return next(ctx);
      }
      if (!isAllowed) throw new HttpError(403, 'Pages from this origin may not call this path.');
      return answerPreflight(ctx, policy, coverage().methodsFor(requested, rawPath, policy));
    },
  };
}

function allowOrigin(res: Res, { allows, credentials }: Policy, origin: string | undefined): boolean {
  if (allows === 'any') {
    // Sent with or without an Origin, so that a cache may give one answer to everyone.
    res.setHeader('access-control-allow-origin', '*');
    return true;
  }
  res.vary('Origin');
  if (!origin || !allows(origin)) return false;
  res.setHeader('access-control-allow-origin', origin);
  if (credentials) res.setHeader('access-control-allow-credentials', 'true');
  return true;
}

/** It succeeds for an unknown path too, with no methods, so that a page's GET or POST goes on to read its 404. */
function answerPreflight({ headers, res }: RequestContext, policy: Policy, methods: readonly string[]): void {
  res.vary('Access-Control-Request-Method');
  if (policy.allowedHeaders === undefined) res.vary('Access-Control-Request-Headers');
  const allowedHeaders = policy.allowedHeaders ?? headers['access-control-request-headers'];
  if (methods.length > 0) res.setHeader('access-control-allow-methods', methods.join(', '));
  if (allowedHeaders) res.setHeader('access-control-allow-headers', allowedHeaders);
  if (policy.maxAge !== undefined) res.setHeader('access-control-max-age', policy.maxAge);
  res.send(undefined, Status.NO_CONTENT);
}
