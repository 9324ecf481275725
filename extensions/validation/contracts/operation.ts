import type { Class } from 'mortise';
import type { Contract } from 'mortise/contract';
import { getAllParams, getContent, type Model } from 'mortise/openapi';
import type { ContentObject, OperationObject, ParameterObject, ResponseObject } from 'openapi3-ts/oas31';
import { EVENT_STREAM } from '../response/response-table.js';
import { checkContract, checkPathParameters, DESCRIPTIVE_KEYS } from './checks.js';
import { isBytes, isEvents, isStandard, PARAMETER_PARTS, type Payload } from './kinds.js';

const { STATUS_CODES } = process.getBuiltinModule('node:http');

/** An operation whose parameters are written out. */
export interface ContractOperation extends OperationObject {
  readonly parameters: ParameterObject[];
}

/**
 * The Operation Object that `@oasRoute` would be given for a contract. Its schemas are first read at start-up, by when
 * all that they refer to is defined.
 */
export function operationOf(contract: Contract, where: string): ContractOperation {
  let built: ContractOperation | undefined;
  const read = (): ContractOperation => (built ??= build(contract, where));
  const descriptive = Object.entries(contract).filter(
    ([key]) => DESCRIPTIVE_KEYS.includes(key) || key.startsWith('x-'),
  );
  const operation = Object.fromEntries(descriptive) as ContractOperation;
  for (const key of ['parameters', ...(contract.body ? ['requestBody' as const] : []), 'responses'] as const) {
    Object.defineProperty(operation, key, { enumerable: true, get: () => read()[key] });
  }
  return operation;
}

function build(contract: Contract, where: string): ContractOperation {
  checkContract(contract, where);
  const { body, mediaType } = contract;
  const parameters = PARAMETER_PARTS.flatMap(([part, location]) =>
    contract[part] ? getAllParams(location, contract[part] as Class, where) : [],
  );
  if (contract.params) {
    const names = parameters.filter((parameter) => parameter.in === 'path').map(({ name }) => name);
    checkPathParameters(contract.path, names, where);
  }
  const responses = Object.entries(contract.responses).map(([status, response]): [string, ResponseObject] => [
    status,
    { description: STATUS_CODES[status] ?? status, ...(response && { content: contentOf(response) }) },
  ]);
  return {
    parameters,
    requestBody: body && { required: !mayBeAbsent(body), content: contentOf(body, mediaType) },
    responses: Object.fromEntries(responses),
  };
}

function contentOf(payload: Payload, mediaType = 'application/json'): ContentObject {
  if (isBytes(payload)) return { [payload.bytes]: { schema: { type: 'string', format: 'binary' } } };
  // OpenAPI 3.1 cannot describe a stream's items, so this is the schema of one event's data.
  if (isEvents(payload)) return getContent({ mediaType: EVENT_STREAM, model: payload.events as Model });
  return getContent({ mediaType, model: payload as Model });
}

/** JSON Schema has no word for an absent value, so the schema is asked. One that answers later is asked on each request. */
function mayBeAbsent(body: Payload): boolean {
  if (!isStandard(body)) return false;
  try {
    const result = body['~standard'].validate(undefined);
    if (!(result instanceof Promise)) return !result.issues;
    result.catch(() => {});
    return true;
  } catch {
    // A transform that cannot take `undefined` is as good as a refusal.
    return false;
  }
}
