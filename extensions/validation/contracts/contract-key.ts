import { Feature } from 'mortise';
import type { Contract } from 'mortise/contract';
import { type Route, RouteKey } from 'mortise/routing';
import type { ParameterLocation } from 'openapi3-ts/oas31';
import type { ContractOperation } from './operation.js';

export const CONTRACTS = new Feature('@implement()', {
  owner: 'ValidationModule',
  fix: 'Import ValidationModule: a contract is always enforced.',
  isRequired: true,
});

/** What `@implement` puts on its route. */
export const CONTRACT = new RouteKey<{ readonly contract: Contract; readonly operation: ContractOperation }>(
  '@implement()',
  { feature: CONTRACTS },
);

/** The parameters that a route's contract declares in one place. Its module or an amendment may declare more. */
export function contractNames(route: Route, place: ParameterLocation): string[] {
  const parameters = route.get(CONTRACT)?.operation.parameters ?? [];
  return parameters.filter((parameter) => parameter.in === place).map(({ name }) => name);
}
