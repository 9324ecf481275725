import type { Route } from 'mortise/routing';
import type { OperationObject, SecuritySchemeObject } from 'openapi3-ts/oas31';

/** What an amendment can do beside changing its operation. */
export interface AmendContext {
  /** Returns the name to use in `security`, which differs from `name` only if another scheme has that. */
  addSecurityScheme(name: string, scheme: SecuritySchemeObject): string;
}

export type Amendment = (operation: OperationObject, context: AmendContext) => void;

const amendments = new WeakMap<Route, Amendment[]>();
const readers = new WeakMap<Route, (amend: Amendment) => void>();

/**
 * Changes a route's operation, for the document and for validation alike. Call it from a group that is before
 * `OPENAPI`, and before `VALIDATION` too if it changes parameters or the body.
 *
 * @example amendOperation(route, (operation) => void (operation.deprecated = true));
 */
export function amendOperation(route: Route, amend: (operation: OperationObject, context: AmendContext) => void): void {
  const reader = readers.get(route);
  if (reader) reader(amend);
  else amendments.set(route, [...amendmentsOf(route), amend]);
}

export function amendmentsOf(route: Route): readonly Amendment[] {
  return amendments.get(route) ?? [];
}

/** Once a route's operation has been read, its reader decides whether an amendment can still be honoured. */
export function onLateAmendment(route: Route, reader: (amend: Amendment) => void): void {
  readers.set(route, reader);
}
