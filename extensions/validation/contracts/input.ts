import type { RequestContext } from 'mortise/http';
import type { Route } from 'mortise/routing';
import { type Fields, keyOf, setOwn } from '../convert/index.js';
import { parametersIn } from './checks.js';
import { CONTRACT, contractNames } from './contract-key.js';
import { isStandard, PARAMETER_PARTS } from './kinds.js';

/** Where validation leaves a Standard Schema's own output, on the parameters that it was made from. */
export const OUTPUT: unique symbol = Symbol('output');

export type WithOutput = Fields & { [OUTPUT]?: unknown };

/** Gathers a handler's input from what validation left in the context. Nothing is converted or checked again. */
export function compileInput(route: Route): (ctx: RequestContext) => unknown {
  const { contract } = route.get(CONTRACT)!;
  const [params, query, headers] = PARAMETER_PARTS.map(([part, place]) => {
    if (!contract[part]) return place === 'path' ? picker(parametersIn(contract.path), place) : undefined;
    const names = contractNames(route, place);
    const pick = picker(names, place);
    return isStandard(contract[part]) && names.length > 0 ? outputOr(pick) : pick;
  });
  const hasBody = contract.body !== undefined;
  return (ctx) => {
    const input: Fields = { params: params!(ctx.pathParams) };
    if (query) input.query = query(ctx.queryParams);
    if (headers) input.headers = headers(ctx.headers);
    if (hasBody) input.body = ctx.body;
    return input;
  };
}

/** There is no output if an amendment took the parameters out of the operation. */
function outputOr(pick: (fields: Fields) => unknown): (fields: WithOutput) => unknown {
  return (fields) => (OUTPUT in fields ? fields[OUTPUT] : pick(fields));
}

function picker(names: readonly string[], place: 'path' | 'query' | 'header'): (fields: Fields) => unknown {
  const keys = names.map((name) => keyOf({ name, in: place }));
  return (fields) => pickFields(fields, keys, names);
}

/** Copies the fields that are there, giving the one at each of `keys` the name at the same index. */
export function pickFields(fields: Fields, keys: readonly string[], names: readonly string[]): Fields {
  const picked: Fields = {};
  for (let index = 0; index < keys.length; index++) {
    if (Object.hasOwn(fields, keys[index]!)) setOwn(picked, names[index]!, fields[keys[index]!]);
  }
  return picked;
}
