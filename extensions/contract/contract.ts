import type { Or } from './fault.js';
import type { ParamNames } from './path-params.js';
import type { Infer, Schema } from './schema.js';

/** A body that is not parsed, such as a picture or a download. */
export interface Bytes {
  /** Its media type, or a range such as `image/*`. */
  readonly bytes: string;
}

/** A stream of server-sent events. */
export interface Events {
  /** The schema of each event's `data`, which is sent as JSON. */
  readonly events: Schema;
}

/** One operation, as the server, the document and the client all read it. */
export interface Contract {
  readonly method: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  /** The whole path below the application's prefix, such as `posts/:id`. */
  readonly path: string;
  /** An object with exactly the path's parameters. Without it they are strings. */
  readonly params?: Schema;
  readonly query?: Schema;
  readonly headers?: Schema;
  readonly body?: Schema | Bytes;
  /** How a `body` with a schema is sent. Files need `multipart/form-data`. Default: `application/json`. */
  readonly mediaType?:
    'application/json' | `application/${string}+json` | 'application/x-www-form-urlencoded' | 'multipart/form-data';
  /** The body of each status: a schema for JSON, or `null` for none. */
  readonly responses: { readonly [status: number]: Schema | Bytes | Events | null };
  readonly operationId?: string;
  readonly summary?: string;
  readonly description?: string;
  readonly tags?: readonly string[];
  readonly deprecated?: boolean;
  readonly externalDocs?: { readonly url: string; readonly description?: string };
}

/** What is wrong with a contract, in sentences for the compiler's message. */
type Mistake<C extends Contract> =
  | `${Exclude<keyof C & string, keyof Contract | `x-${string}`>} is not a key of a contract`
  | `${keyof C['responses'] & string} is not a status number`
  | ('body' extends keyof C ? `${C['method'] & ('GET' | 'HEAD')} has no body` : never)
  | ('params' extends keyof C
      ? ParamMistake<ParamNames<C['path']>, keyof Infer<C['params'], 'input'> & string>
      : never);

type ParamMistake<InPath extends string, Declared extends string> = string extends InPath
  ? never
  : `params lacks :${Exclude<InPath, Declared>}` | `the path lacks :${Exclude<Declared, InPath>}`;

/**
 * Declares an operation, for `@implement` on the server and `createClient` in its callers.
 *
 * @example
 * export const readPost = contract({
 *   method: 'GET',
 *   path: 'posts/:id',
 *   params: z.object({ id: z.number().int() }),
 *   responses: { 200: Post, 404: Missing },
 * });
 */
export function contract<const C extends Contract>(
  this: Contract extends C ? unknown : Or<`${Mistake<C>}`, unknown>,
  definition: C,
): C {
  return definition;
}
