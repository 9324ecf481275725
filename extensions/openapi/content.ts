import type { ContentObject, MediaTypeObject } from 'openapi3-ts/oas31';
import { type Model, placeholderFor } from './model.js';

/** A Media Type Object, with its media type and its model. Beside a model, `schema` adds keywords. */
export interface ContentOptions extends MediaTypeObject {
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
  return { [mediaType]: 'model' in options ? { ...media, schema: placeholderFor({ model }, media.schema) } : media };
}

/** Makes a `content` with several media types: `new Content().set({ mediaType, model }).set(…).get()`. */
export class Content {
  #content: ContentObject = {};

  set(options: ContentOptions): this {
    this.#content = { ...this.#content, ...getContent(options) };
    return this;
  }

  get(): ContentObject {
    return { ...this.#content };
  }
}
