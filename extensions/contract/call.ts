import type { Bytes, Contract, Events } from './contract.js';
import type { ParamNames } from './path-params.js';
import type { Infer, Json } from './schema.js';

type Part = 'params' | 'query' | 'headers' | 'body';

/** What a caller gives for one part of the request. */
type Given<C extends Contract, P extends Part> = P extends keyof C
  ? C[P] extends Bytes
    ? Blob | Uint8Array | ArrayBuffer | string
    : Infer<C[P], 'input'>
  : P extends 'params'
    ? [ParamNames<C['path']>] extends [never]
      ? undefined
      : { [Name in ParamNames<C['path']>]: string }
    : P extends 'headers'
      ? Readonly<Record<string, string | undefined>> | undefined
      : undefined;

/** A part may be left out if its schema takes nothing, or, for parameters, an empty object. */
type Needed<C extends Contract, P extends Part = Part> = P extends unknown
  ? undefined extends Given<C, P>
    ? never
    : P extends 'body'
      ? P
      : Record<never, never> extends Given<C, P>
        ? never
        : P
  : never;

/** The second argument of a call: the request's parts, and a `signal` that aborts it. */
export type CallInput<C extends Contract> = {
  readonly [P in keyof Slots<Needed<C>>]: P extends Part ? Given<C, P> : AbortSignal | undefined;
};

/** Says only which keys are optional. Contracts that need the same parts share one such type. */
type Slots<Required extends Part> = Record<Required, 0> & Partial<Record<Exclude<Part, Required> | 'signal', 0>>;

/** One event that a client reads. */
export interface IncomingEvent<Data> {
  readonly data: Data;
  /** `message`, unless the handler named the event. */
  readonly event: string;
  /** The last id that the stream has given. */
  readonly id: string | undefined;
}

type Received<Response> = Response extends null
  ? undefined
  : Response extends Bytes
    ? Blob
    : Response extends Events
      ? AsyncIterable<IncomingEvent<Json<Infer<Response['events'], 'output'>>>>
      : Json<Infer<Response, 'output'>>;

/** One answer, as a client reads it. */
export interface Result<Status, Body> {
  readonly status: Status;
  readonly body: Body;
  readonly headers: Headers;
}

/** What a call resolves to. Test `status` to narrow `body`. */
export type CallResult<C extends Contract> = {
  [Status in keyof C['responses']]: Result<
    Status,
    C['method'] extends 'HEAD' ? undefined : Received<C['responses'][Status]>
  >;
}[keyof C['responses']];

/** Calls the operation that a contract describes. */
export type Client = <C extends Contract>(
  contract: C,
  ...input: [Needed<C>] extends [never] ? [input?: CallInput<C>] : [input: CallInput<C>]
) => Promise<CallResult<C>>;
