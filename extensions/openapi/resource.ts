import { createHash } from 'node:crypto';
import type { MaybePromise } from 'mortise';
import type { Handler } from 'mortise/http';

interface Loaded {
  readonly body: Buffer;
  readonly etag: string;
}

/** Serves content that is made on the first request for it, and answers 304 to a client that has it. */
export function resource(contentType: string, load: () => MaybePromise<string | Buffer>): Handler {
  let loading: Promise<Loaded> | undefined;
  return async ({ headers, res }) => {
    loading ??= withEtag(load).catch((error: unknown) => {
      loading = undefined;
      throw error;
    });
    const { body, etag } = await loading;
    res.setHeader('etag', etag);
    // It may be behind guards, and it changes when the modules do.
    res.setHeader('cache-control', 'private, no-cache');
    // A proxy that compresses the answer weakens its tag to `W/"…"`.
    const known = String(headers['if-none-match'] ?? '');
    if (known === '*' || known.includes(etag)) return void res.setStatus(304);
    res.setHeader('content-type', contentType);
    res.setHeader('x-content-type-options', 'nosniff');
    return body;
  };
}

async function withEtag(load: () => MaybePromise<string | Buffer>): Promise<Loaded> {
  const content = await load();
  const body = typeof content === 'string' ? Buffer.from(content) : content;
  return { body, etag: `"${createHash('sha256').update(body).digest('base64url')}"` };
}
