import type { RequestContext } from 'mortise/http';
import { RouteKey } from 'mortise/routing';

/** How one route's body is read, where that depends on more than its `Content-Type`. */
export interface BodyReading {
  /** Whether a body of this media type, given in lower case and without parameters, is left as a `Buffer`. */
  keepsBytes?(mediaType: string): boolean;
  /** Whether the multipart part of this name is read as a text field, even if it was sent as a file. */
  isTextPart?(name: string): boolean;
  /** Is given the text of a valid JSON body, which still has the digits that `JSON.parse` rounds away. */
  onJsonText?(text: string, ctx: RequestContext): void;
}

/**
 * Lets an extension that knows what a route takes, as validation does, say how its body is read.
 *
 * @example route.add(BODY_READING.with({ keepsBytes: (mediaType) => mediaType === 'text/csv' }));
 */
export const BODY_READING = new RouteKey<BodyReading>('BODY_READING');
