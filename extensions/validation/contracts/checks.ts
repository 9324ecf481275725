import { MortiseError } from 'mortise';
import type { Contract } from 'mortise/contract';
import { parsePath } from 'mortise/routing';
import { essenceOf, kindOf } from '../media-types.js';
import { isBytes, isEvents } from './kinds.js';

export const DESCRIPTIVE_KEYS = ['operationId', 'summary', 'description', 'tags', 'deprecated', 'externalDocs'];
const KEYS = ['method', 'path', 'params', 'query', 'headers', 'body', 'mediaType', 'responses', ...DESCRIPTIVE_KEYS];
const SCHEMA_KEYS = ['params', 'query', 'headers', 'body'] as const;
const MEDIA_TYPE = /^[\w*.+-]+\/[\w*.+-]+\s*(?:;.*)?$/;
const CYCLE = 'as when two files import each other. Move the schema to a file of its own';

/** Makes the checks that the compiler makes too, for a toolchain that strips types without checking them. */
export function checkContract(contract: Contract, where: string): void {
  const problem = problemWithKeys(contract) ?? problemWithBody(contract) ?? problemWithResponses(contract);
  if (problem) throw invalidContract(where, problem);
}

export function checkPathParameters(path: string, declared: readonly string[], where: string): void {
  const inPath = parametersIn(path);
  const missing = inPath.find((name) => !declared.includes(name));
  if (missing !== undefined)
    throw invalidContract(where, `has \`:${missing}\` in its path, but not in \`params\`. Add it`);
  const spare = declared.find((name) => !inPath.includes(name));
  if (spare !== undefined)
    throw invalidContract(where, `has \`${spare}\` in \`params\`, but not in its path. Add \`:${spare}\``);
}

export function parametersIn(path: string): string[] {
  return parsePath(path).flatMap(({ parts }) => parts.flatMap(({ parameter }) => parameter ?? []));
}

export function invalidContract(where: string, problem: string): MortiseError {
  return new MortiseError('INVALID_CONTRACT', `${where} ${problem}.`);
}

function problemWithKeys(contract: Contract): string | undefined {
  const stray = Object.keys(contract).find((key) => !KEYS.includes(key) && !key.startsWith('x-'));
  if (stray !== undefined) return `has the unknown key \`${stray}\`. A contract takes ${KEYS.join(', ')}`;
  // Taking it for absent would let the input through unchecked.
  const unset = SCHEMA_KEYS.find((key) => key in contract && !contract[key]);
  return unset && `has no schema in \`${unset}\`, ${CYCLE}`;
}

function problemWithBody({ method, body, mediaType }: Contract): string | undefined {
  if (body && /^(?:GET|HEAD)$/i.test(method))
    return `has a \`body\`, which a ${method} request cannot send. Use \`query\``;
  if (isEvents(body)) return 'has `events` as its `body`. Only a response can be a stream of events';
  if (mediaType === undefined) return isBytes(body) ? problemWithBytes(body) : undefined;
  if (!body || isBytes(body)) return 'has a `mediaType`, but no schema in `body`. Remove it';
  if (['json', 'form', 'multipart'].includes(kindOf(essenceOf(String(mediaType))))) return undefined;
  return `has the \`mediaType\` ${mediaType}, which is neither JSON nor a form. Write \`body: { bytes: '${mediaType}' }\``;
}

function problemWithResponses({ responses }: Contract): string | undefined {
  const entries = Object.entries(responses ?? {});
  if (entries.length === 0) return 'has no `responses`. Give each status its schema, or `null` for no body';
  for (const [status, response] of entries) {
    if (!/^[2-5]\d\d$/.test(status)) return `has the response \`${status}\`. Give one status, from 200 to 599`;
    if (response === undefined) return `has an undefined response ${status}, ${CYCLE}, or write \`null\` for no body`;
    if (response && /^(?:204|205|304)$/.test(status))
      return `gives the status ${status} a body, which it cannot have. Write \`null\``;
    const problem = isBytes(response) && problemWithBytes(response);
    if (problem) return problem;
  }
  return undefined;
}

function problemWithBytes({ bytes }: { readonly bytes: string }): string | undefined {
  return MEDIA_TYPE.test(bytes)
    ? undefined
    : "has `bytes` that is not a media type. Give one, such as 'image/png' or '*/*'";
}
