import { type Handler, HttpError, type RequestContext, type Route, type Step } from 'mortise/http';
import { decodeText, decodeUnicode } from './charset.js';
import { codingsOf, decompress } from './decompress.js';
import { parseForm } from './form.js';
import { type HeaderValue, parseHeaderValue } from './header-value.js';
import { parseJson } from './json.js';
import { BODY_READING, type BodyReading } from './reading.js';

const JSON_TYPE = 'application/json';
const UTF_8_JSON = /^application\/json(?:; ?charset=utf-8)?$/i;
const ANY_JSON = /[/+]json$/;
const BY_MEDIA_TYPE: BodyReading = {};

let loadingMultipart: Promise<typeof import('./multipart.js')> | undefined;

/** Sets `ctx.body`. */
export class BodyStep implements Step {
  readonly name: string = 'body';
  readonly ignoresAnswer: boolean = true;
  #reading: BodyReading | undefined;
  #parsesJson = true;

  constructor(private readonly route: Route) {}

  run(ctx: RequestContext, next: Handler): unknown {
    if (!ctx.hasBody) return next(ctx);
    const reading = this.#reading ?? this.#findReading();
    const { headers } = ctx;
    // Most bodies are plain JSON, so that case parses no header and waits once at most.
    const type = headers['content-type'] ?? '';
    if (
      this.#parsesJson &&
      headers['content-encoding'] === undefined &&
      (type === JSON_TYPE || UTF_8_JSON.test(type))
    ) {
      const arrived = ctx.arrivedBody?.();
      if (arrived) return goOnWithJson(arrived, ctx, reading, next);
      return ctx.rawBody().then((bytes) => goOnWithJson(bytes, ctx, reading, next));
    }
    return readBody(ctx, reading).then((body) => {
      ctx.body = body;
      return next(ctx);
    });
  }

  /** Groups that run after this step is made may still give the route one, so the first request looks it up. */
  #findReading(): BodyReading {
    this.#reading = this.route.get(BODY_READING) ?? BY_MEDIA_TYPE;
    this.#parsesJson = !this.#reading.keepsBytes?.(JSON_TYPE);
    return this.#reading;
  }
}

function goOnWithJson(bytes: Buffer, ctx: RequestContext, reading: BodyReading, next: Handler): unknown {
  ctx.body = bytes.length === 0 ? undefined : readJson(decodeUnicode(bytes), ctx, reading);
  return next(ctx);
}

function readJson(text: string, ctx: RequestContext, reading: BodyReading): unknown {
  const value = parseJson(text, ctx.limits);
  if (value !== undefined) reading.onJsonText?.(text, ctx);
  return value;
}

async function readBody(ctx: RequestContext, reading: BodyReading): Promise<unknown> {
  const type = parseHeaderValue(ctx.headers['content-type']);
  const codings = codingsOf(ctx.headers['content-encoding']);
  const keepsBytes = reading.keepsBytes?.(type.value);
  if (type.value === 'multipart/form-data' && !keepsBytes) {
    const { parseMultipart } = await (loadingMultipart ??= import('./multipart.js'));
    return parseMultipart(ctx, type, codings, reading);
  }
  const sent = await ctx.rawBody();
  const bytes = codings.length === 0 ? sent : await decompress(sent, codings, ctx.limits.bodyBytes);
  if (!bytes) throw HttpError.overLimit('bodyBytes', ctx.limits);
  if (bytes.length === 0) return undefined;
  return keepsBytes ? bytes : parseBytes(bytes, type, ctx, reading);
}

async function parseBytes(
  bytes: Buffer,
  type: HeaderValue,
  ctx: RequestContext,
  reading: BodyReading,
): Promise<unknown> {
  const charset = type.parameters.get('charset');
  if (ANY_JSON.test(type.value)) return readJson(await decodeText(bytes, charset), ctx, reading);
  if (type.value === 'application/x-www-form-urlencoded') return parseForm(bytes, charset, ctx.limits);
  return type.value.startsWith('text/') ? decodeText(bytes, charset) : bytes;
}
