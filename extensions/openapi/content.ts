import type { ContentObject, MediaTypeObject } from 'openapi3-ts/oas31';
import { type Model, placeholderFor } from './model.js';
import type { WithModels } from './written.js';

/** A Media Type Object, with its media type and its model. Beside a model, `schema` adds keywords. */
export interface ContentOptions extends WithModels<MediaTypeObject> {
  readonly mediaType: string;
  readonly model?: Model;
}

/**
 * Makes the `content` of a request body or a response.
 *
 * @example requestBody: { content: getContent({ mediaType: 'application/json', model: Post }) }
 */
export function getContent(options: ContentOptions): ContentObject {
  const { mediaType, model, ...media } = options;
  // An undefined model is kept, to be reported: it is what an import cycle leaves.
  const complete = 'model' in options ? { ...media, schema: placeholderFor({ model }, media.schema as object) } : media;
  return { [mediaType]: complete as MediaTypeObject };
}

/** Makes a `content` with several media types: `new Content().set({ mediaType, model }).set(…).get()`. */
export class Content {
  // The media types are the builder's own properties, so that it is a `content` even if `get()` is forgotten.
  set(options: ContentOptions): this {
    return Object.assign(this, getContent(options));
  }

  get(): ContentObject {
    return { ...(this as object) };
  }
}
