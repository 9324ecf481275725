import { createHash } from 'node:crypto';
import type { MaybePromise } from 'mortise';
import { type Handler, HttpError, Status } from 'mortise/http';

const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/** Serves text that is made on the first request for it, and answers 304 to a client that has it. */
export function resource(type: string, load: () => MaybePromise<string>): Handler {
  let loaded: { body: Buffer; etag: string } | undefined;
  return async ({ headers, res }) => {
    if (!loaded) {
      const body = Buffer.from(await load());
      loaded = { body, etag: `"${createHash('sha256').update(body).digest('base64url')}"` };
    }
    res.setHeader('etag', loaded.etag);
    res.setHeader('cache-control', 'private, no-cache');
    res.setHeader('content-security-policy', POLICY);
    res.setHeader('x-content-type-options', 'nosniff');
    // A proxy that compresses the answer weakens its tag to `W/"…"`.
    if (String(headers['if-none-match'] ?? '').includes(loaded.etag)) return void res.setStatus(304);
    res.setHeader('content-type', `${type}; charset=utf-8`);
    return loaded.body;
  };
}

async function read(file: string): Promise<string> {
  const embedded = await import('./page.embed.js');
  return (await embedded.read(file)).toString();
}

const SCRIPTS = ['main.js', 'dom.js', 'model.js', 'graph.js', 'layout.js', 'panel.js', 'tables.js', 'dagre.js'];

const files = new Map<string, Handler>([
  ...SCRIPTS.map((file) => [file, resource('text/javascript', () => read(file))] as const),
  ['style.css', resource('text/css', () => read('style.css'))],
  ['graph.css', resource('text/css', () => read('graph.css'))],
  ['icon.svg', resource('image/svg+xml', () => read('icon.svg'))],
]);

/** Serves the page's files. A request only picks from the list, and never names a path on disk. */
export const assets: Handler = (ctx) => {
  const serve = files.get(ctx.rawPath.split('/').findLast(Boolean) ?? '');
  if (!serve) throw new HttpError(Status.NOT_FOUND);
  return serve(ctx);
};

const withSlash = resource('text/html', () => read('index.html'));
const withoutSlash = resource('text/html', async () => (await read('index.html')).replaceAll('="./', '="inspector/'));

/** Serves the page. Its links are relative, so they differ with a trailing slash. */
export const page: Handler = (ctx) => (ctx.rawPath.endsWith('/') ? withSlash : withoutSlash)(ctx);
