// A registered symbol, because shared contracts may be bundled with a copy of this module.
const ANSWER: unique symbol = Symbol.for('mortise.answer');

/** A body with its status, as `answer` makes it. */
export interface Answer<Status extends number = number, Body = unknown> {
  readonly [ANSWER]: true;
  readonly status: Status;
  readonly body: Body;
}

/**
 * What a handler returns to send a declared status other than the lowest 2xx.
 *
 * @example return find(params.id) ?? answer(404, { reason: 'No such post.' });
 */
export function answer<Status extends number>(status: Status): Answer<Status, undefined>;
export function answer<Status extends number, Body>(status: Status, body: Body): Answer<Status, Body>;
export function answer(status: number, body?: unknown): Answer {
  return { [ANSWER]: true, status, body };
}

/** Tells what `answer` made from a plain body, as an interceptor may need to. */
export function isAnswer(value: unknown): value is Answer {
  return typeof value === 'object' && value !== null && ANSWER in value;
}
