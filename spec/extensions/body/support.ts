import { Readable } from 'node:stream';
import { type Application, inject, type RootModuleMetadata } from 'mortise';
import { controller, HTTP_BODY, HttpModule, type HttpLimits, HttpServer, route } from 'mortise/rest';
import { start } from '../../support/http.js';

/** Serves `POST /`. `parse` gives what the handler got, and `refusal` the problem details. */
export async function startParser(limits: Partial<HttpLimits> = {}, metadata: RootModuleMetadata = {}) {
  let received;
  @controller()
  class Sink {
    @route('POST')
    take(@inject(HTTP_BODY) body: unknown) {
      received = body;
    }
  }
  const server = await start({ imports: [HttpModule.withParams({ limits })], controllers: [Sink], ...metadata });
  const post = (body, type?: string, encoding?: string) => {
    const headers = { ...(type && { 'content-type': type }), ...(encoding && { 'content-encoding': encoding }) };
    return server.fetch('/', { method: 'POST', body, headers, duplex: 'half' });
  };
  return {
    ...server,
    post,
    received: () => received,
    async parse(body, type?: string, encoding?: string) {
      const response = await post(body, type, encoding);
      if (response.status !== 204) throw new Error(await response.text());
      return received;
    },
    async refusal(body, type?: string, encoding?: string) {
      return (await (await post(body, type, encoding)).json()) as { status: number; detail: string; limit?: string };
    },
  };
}

export const JSON_TYPE = 'application/json';
export const FORM = 'application/x-www-form-urlencoded';
export const MULTIPART = 'multipart/form-data; boundary=b';

/** Posts a multipart body in process, with its chunks a turn apart, because a socket or a stream would join them. */
export function postInChunks(app: Application, whole: Buffer, size: number) {
  const chunks = Array.from({ length: Math.ceil(whole.length / size) }, (_, i) =>
    whole.subarray(i * size, (i + 1) * size),
  );
  const body = Readable.from(chunks).map((chunk) => new Promise((resolve) => setImmediate(resolve, chunk)));
  const init = { method: 'POST', body, headers: { 'content-type': MULTIPART }, duplex: 'half' } as const;
  return app.get(HttpServer).fetch(new Request('http://localhost/', init));
}

/** One byte a character. */
export const bytes = (text: string) => Buffer.from(text, 'latin1');

/** A multipart body from pairs: what follows `form-data; ` in a part's headers, and its content. */
export function multipart(...parts: [string, string][]) {
  const texts = parts.map(([head, content]) => `--b\r\nContent-Disposition: form-data; ${head}\r\n\r\n${content}\r\n`);
  return bytes(`${texts.join('')}--b--\r\n`);
}
