import { AUTH_SCHEME, type AuthScheme } from 'mortise/guards';
import type { Route } from 'mortise/routing';
import type { OperationObject, SecuritySchemeObject } from 'openapi3-ts/oas31';
import { requireToken, securitySchemeOf } from './auth-scheme.js';

/** What an amendment can do beside changing its operation. */
export interface AmendContext {
  /** Returns the name to use in `security`, which differs from `name` only if another scheme has that. */
  addSecurityScheme(name: string, scheme: SecuritySchemeObject): string;
}

export type Amendment = (operation: OperationObject, context: AmendContext) => void;

/** A route's amendments that wait to be applied, in the order that extensions made them. */
interface Queue {
  readonly pending: Amendment[];
  /** How many of the route's `AUTH_SCHEME` values have been queued. */
  schemeCount: number;
  onLate?: () => void;
}

const queues = new WeakMap<Route, Queue>();

/**
 * Changes a route's operation, for the document and for validation alike. Call it from a group that is before
 * `OPENAPI`, and before `VALIDATION` too if it changes parameters or the body.
 *
 * @example amendOperation(route, (operation) => void (operation.deprecated = true));
 */
export function amendOperation(route: Route, amend: (operation: OperationObject, context: AmendContext) => void): void {
  const queue = queueOf(route);
  queue.pending.push(amend);
  queue.onLate?.();
}

/** Removes and returns the amendments that have not been applied yet. */
export function takeAmendments(route: Route): Amendment[] {
  return queueOf(route).pending.splice(0);
}

export function hasAmendments(route: Route): boolean {
  return queueOf(route).pending.length > 0;
}

/** Calls back after each further `amendOperation`, so that a reader can apply it or refuse it. */
export function onLateAmendment(route: Route, listener: () => void): void {
  queueOf(route).onLate = listener;
}

/** Adding a scheme to a route tells nobody, so each look at the queue first takes in the new ones. */
function queueOf(route: Route): Queue {
  const queue = queues.get(route) ?? { pending: [], schemeCount: 0 };
  queues.set(route, queue);
  const schemes = route.getAll(AUTH_SCHEME);
  queue.pending.push(...schemes.slice(queue.schemeCount).map(amendmentFor));
  queue.schemeCount = schemes.length;
  return queue;
}

function amendmentFor(scheme: AuthScheme): Amendment {
  return (operation, context) =>
    requireToken(operation, context.addSecurityScheme(scheme.name, securitySchemeOf(scheme)), scheme);
}
