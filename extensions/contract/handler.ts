import type { Answer } from './answer.js';
import type { Bytes, Contract, Events } from './contract.js';
import type { ParamNames } from './path-params.js';
import type { Infer } from './schema.js';

/** A handler's first parameter: the parts of the request that the contract declares, as their schemas give them. */
export type Input<C extends Contract> = {
  readonly [Part in 'params' | (keyof C & ('query' | 'headers' | 'body'))]: Part extends keyof C
    ? C[Part] extends Bytes
      ? Uint8Array
      : Infer<C[Part], 'output'>
    : { [Name in ParamNames<C['path']>]: string };
};

/** One event that a handler yields. */
export interface OutgoingEvent<Data> {
  readonly data: Data;
  readonly event?: string;
  readonly id?: string | number;
  readonly retry?: number;
}

/** What a handler gives for one entry of `responses`. */
export type BodyFor<Response> = Response extends null
  ? undefined | void
  : Response extends Bytes
    ? string | Uint8Array | Blob | AsyncIterable<string | Uint8Array>
    : Response extends Events
      ? AsyncIterable<OutgoingEvent<Infer<Response['events'], 'output'>>>
      : Infer<Response, 'output'>;

type Successes = [200, 201, 202, 203, 204, 205, 206, 207, 208, 226];

/** The lowest 2xx status among these. */
export type SuccessOf<Status, Order = Successes> = Order extends [infer First, ...infer Rest]
  ? First extends Status
    ? First
    : SuccessOf<Status, Rest>
  : never;

/** The body that a handler may return without `answer`. */
export type PlainBody<Responses> = BodyFor<Responses[SuccessOf<keyof Responses> & keyof Responses]>;

export type Answers<Responses> = {
  [Status in keyof Responses & number]: Answer<Status, BodyFor<Responses[Status]>>;
}[keyof Responses & number];

/**
 * What a handler returns: the body of the lowest 2xx status, or an `answer`. Annotate a handler with it if its
 * literals would widen, as `'draft'` does to `string`.
 */
export type Output<C extends Contract> = PlainBody<C['responses']> | Answers<C['responses']>;
