import { MortiseError } from 'mortise';
import type { NodeObjects, RequestContext } from 'mortise/http';

/** A request without Node's objects fails, because skipping its middleware could skip a check. */
export function nodeObjectsOf(ctx: RequestContext): NodeObjects {
  const { req, res } = ctx.raw as Partial<NodeObjects>;
  if (req && res) return { req, res };
  throw new MortiseError(
    'MIDDLEWARE_NEEDS_NODE_HTTP',
    `${ctx.method} ${ctx.rawPath} has middleware, which needs a node:http request, and an in-process \`fetch\` makes ` +
      'none. Call `listen()`, and send the request to the origin that it gives.',
  );
}
