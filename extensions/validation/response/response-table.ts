import type { Res } from 'mortise/http';
import type { ApiDescription } from 'mortise/openapi';
import type { ResponseObject, ResponsesObject } from 'openapi3-ts/oas31';
import type { Schema } from '../schemas/parts.js';
import { essenceOf, findMedia, kindsOf } from '../media-types.js';

export const EVENT_STREAM = 'text/event-stream';

/** The schema of one JSON media type of one response. */
export interface JsonResponse {
  /** Such as `200`, `2XX` or `DEFAULT`. */
  readonly status: string;
  readonly mediaType: string;
  readonly schema: Schema;
}

/** An operation's responses, by status and media type. */
export class ResponseTable {
  readonly all: JsonResponse[] = [];
  /** The schemas of `text/event-stream`, each of an event or of its `data`. */
  readonly events: Schema[] = [];
  /** A media type that is declared without a schema has `null`. */
  readonly #byStatus = new Map<string, Map<string, JsonResponse | null>>();

  constructor(responses: ResponsesObject, api: ApiDescription) {
    for (const [key, response] of Object.entries(responses)) {
      if (key.startsWith('x-')) continue;
      const status = key.toUpperCase();
      const media = new Map<string, JsonResponse | null>();
      for (const [type, { schema }] of Object.entries(api.resolve(response as ResponseObject).content ?? {})) {
        const mediaType = essenceOf(type);
        if (mediaType === EVENT_STREAM && schema) this.events.push(schema as Schema);
        if (!kindsOf(mediaType).includes('json')) continue;
        const entry = schema === undefined ? null : { status, mediaType, schema: schema as Schema };
        media.set(mediaType, entry);
        if (entry) this.all.push(entry);
      }
      this.#byStatus.set(status, media);
    }
  }

  declares(status: number): boolean {
    return this.#mediaOf(status) !== undefined;
  }

  /** The schema for the answer's status and `Content-Type`. With `orAny`, an undeclared type counts as none set. */
  find(res: Res, orAny: boolean): JsonResponse | undefined {
    const media = this.#mediaOf(res.status);
    if (!media) return undefined;
    const label = res.getHeader('content-type');
    const labelled = label ? findMedia(media, essenceOf(String(label))) : undefined;
    if (labelled !== undefined || (label && !orAny)) return labelled ?? undefined;
    return media.get('application/json') ?? [...media.values()].find(Boolean) ?? undefined;
  }

  #mediaOf(status: number): Map<string, JsonResponse | null> | undefined {
    const byStatus = this.#byStatus;
    return byStatus.get(`${status}`) ?? byStatus.get(`${Math.floor(status / 100)}XX`) ?? byStatus.get('DEFAULT');
  }
}
