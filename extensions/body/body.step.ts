import { type Handler, HttpError, type HttpLimits, type RequestContext, type Step } from 'mortise/http';
import { decodeText } from './charset.js';
import { codingsOf, decompress } from './decompress.js';
import { parseForm } from './form.js';
import { type HeaderValue, parseHeaderValue } from './header-value.js';
import { parseJson } from './json.js';

const UTF_8_JSON = /^application\/json(?:; ?charset=utf-8)?$/i;
const ANY_JSON = /[/+]json$/;

let loadingMultipart: Promise<typeof import('./multipart.js')> | undefined;

/** Sets `ctx.body`. */
export const bodyStep: Step = {
  name: 'body',
  run(ctx, next) {
    if (!ctx.hasBody) return next(ctx);
    const { headers } = ctx;
    // Most bodies are plain JSON, so that case parses no header and waits once at most.
    const type = headers['content-type'] ?? '';
    if (headers['content-encoding'] === undefined && (type === 'application/json' || UTF_8_JSON.test(type))) {
      const arrived = ctx.arrivedBody?.();
      return arrived ? goOnWithJson(arrived, ctx, next) : ctx.rawBody().then((bytes) => goOnWithJson(bytes, ctx, next));
    }
    return readBody(ctx).then((body) => {
      ctx.body = body;
      return next(ctx);
    });
  },
};

function goOnWithJson(bytes: Buffer, ctx: RequestContext, next: Handler): unknown {
  ctx.body = bytes.length === 0 ? undefined : parseJson(bytes, undefined, ctx.limits);
  return next(ctx);
}

async function readBody(ctx: RequestContext): Promise<unknown> {
  const type = parseHeaderValue(ctx.headers['content-type']);
  const codings = codingsOf(ctx.headers['content-encoding']);
  if (type.value === 'multipart/form-data') {
    const { parseMultipart } = await (loadingMultipart ??= import('./multipart.js'));
    return parseMultipart(ctx, type, codings);
  }
  const sent = await ctx.rawBody();
  const bytes = codings.length === 0 ? sent : await decompress(sent, codings, ctx.limits.bodyBytes);
  if (!bytes) throw HttpError.overLimit('bodyBytes', ctx.limits);
  return bytes.length === 0 ? undefined : parseBytes(bytes, type, ctx.limits);
}

function parseBytes(bytes: Buffer, { value: type, parameters }: HeaderValue, limits: HttpLimits): unknown {
  const charset = parameters.get('charset');
  if (ANY_JSON.test(type)) return parseJson(bytes, charset, limits);
  if (type === 'application/x-www-form-urlencoded') return parseForm(bytes, charset, limits);
  return type.startsWith('text/') ? decodeText(bytes, charset) : bytes;
}
