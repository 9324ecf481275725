import { MortiseError } from 'mortise';
import { type JsonSerializer, type Res, stringifyJson } from 'mortise/http';
import { EVENT_STREAM, type JsonResponse, type ResponseTable } from './response-table.js';
import type { RouteSchemas } from '../route-schemas.js';
import { Misfit, parseExactly, type Shaper } from '../shape/index.js';
import type { Validator } from '../schemas/validator.js';

/** What is done to one route's answers, besides leaving out what is `writeOnly`. */
export interface ResponsePolicy {
  readonly shape: boolean;
  readonly validate: boolean;
  /** JSON that no response describes is refused, whatever its status, and an event's data is shaped as any answer is. */
  readonly isExhaustive?: boolean;
}

/** Makes the JSON of one route's answers. */
export interface ResponseEncoder {
  readonly serialize: JsonSerializer;
  /** Checks an answer as `serialize` does, and gives data that holds just what would be sent. */
  toData(data: unknown, res: Res): unknown;
}

export function stringifyExactly(data: unknown): string {
  return stringifyJson(data, { bigInts: true });
}

export function needsEncoder(table: ResponseTable, shaper: Shaper, { shape, validate }: ResponsePolicy): boolean {
  if (table.events.some((schema) => shaper.mayHoldSecrets(schema))) return true;
  return table.all.some(
    ({ schema }) => shape || validate || shaper.mayHoldSecrets(schema) || shaper.declaresBigInt(schema),
  );
}

export function compileEncoder(
  table: ResponseTable,
  schemas: RouteSchemas,
  shaper: Shaper,
  policy: ResponsePolicy,
): ResponseEncoder {
  const invalid = (res: Res, problem: string): MortiseError =>
    new MortiseError(
      'INVALID_RESPONSE',
      `The ${res.status} answer of ${schemas.route.toString()} breaks its schema: ${problem}. Correct the one or the other.`,
    );
  const explained = <T>(convert: (data: unknown) => T, data: unknown, res: Res): T => {
    try {
      return convert(data);
    } catch (error) {
      throw error instanceof Misfit ? invalid(res, error.describe()) : error;
    }
  };

  const validators = new Map<JsonResponse | undefined, Validator>(
    policy.validate ? table.all.map((response) => [response, schemas.validatorOf(response.schema, 'response')]) : [],
  );
  const verified = (json: string, res: Res): string => {
    if (!policy.validate) return json;
    const faults = validators.get(table.find(res, policy.shape))?.check(JSON.parse(json), 'body');
    if (!faults) return json;
    throw invalid(res, faults.map(({ pointer, message }) => `${pointer || 'the body'} ${message}`).join('; '));
  };

  const redactorFor = compileRedactors(table, shaper);
  const redacted = (data: unknown, res: Res): unknown => {
    const redact = redactorFor(res);
    return redact ? explained(redact, data, res) : data;
  };
  const redactEvent = compileEventRedactor(table, shaper);
  const withEvents = (encoder: ResponseEncoder): ResponseEncoder =>
    policy.isExhaustive
      ? encoder
      : {
          serialize: (data, res) =>
            isEventStream(res) ? stringifyExactly(explained(redactEvent, data, res)) : encoder.serialize(data, res),
          toData: (data, res) => (isEventStream(res) ? explained(redactEvent, data, res) : encoder.toData(data, res)),
        };
  if (!policy.shape) {
    return withEvents({
      serialize: (data, res) => verified(stringifyExactly(redacted(data, res)), res),
      toData(data, res) {
        const visible = redacted(data, res);
        if (policy.validate) verified(stringifyExactly(visible), res);
        return visible;
      },
    });
  }

  const writerFor = compileWriters(table, schemas, shaper, policy);
  const serialize: JsonSerializer = (data, res) => {
    const write = writerFor(res);
    return verified(write ? explained(write, data, res) : stringifyExactly(redacted(data, res)), res);
  };
  return withEvents({
    serialize,
    toData(data, res) {
      const shaped = parseExactly(serialize(data, res));
      // A string that a step returns is sent as text, so a `Date`, say, must stay an object.
      return typeof shaped === 'string' ? { toJSON: () => shaped } : shaped;
    },
  });
}

/** There, the serializer is given each event's `data`. */
function isEventStream(res: Res): boolean {
  const label = res.getHeader('content-type');
  return typeof label === 'string' && label.startsWith(EVENT_STREAM);
}

/** OpenAPI 3.1 does not say whether such a schema describes an event or its `data`, so both readings apply. */
function compileEventRedactor({ events }: ResponseTable, shaper: Shaper): (data: unknown) => unknown {
  if (events.length === 0) return (data) => data;
  const redact = shaper.redactorOf(events);
  return (data) => {
    const visible = redact(data);
    return (redact({ data: visible }) as { data?: unknown }).data ?? visible;
  };
}

type ConverterFor<T> = (res: Res) => ((data: unknown) => T) | undefined;

function compileRedactors(table: ResponseTable, shaper: Shaper): ConverterFor<unknown> {
  const withSecrets = table.all.filter(({ schema }) => shaper.mayHoldSecrets(schema));
  if (withSecrets.length === 0) return () => undefined;
  const own = new Map(withSecrets.map((response) => [response, shaper.redactorOf([response.schema])]));
  // A handler that answers 200 where 201 is declared still means the model of that success.
  const successes = withSecrets.filter(({ status }) => /^[2D]/.test(status)).map(({ schema }) => schema);
  const ofAnySuccess = successes.length > 0 ? shaper.redactorOf(successes) : undefined;
  return (res) => {
    const response = table.find(res, true);
    if (res.status < 300 && (!response || response.status === 'DEFAULT')) return ofAnySuccess;
    return response && own.get(response);
  };
}

function compileWriters(
  table: ResponseTable,
  schemas: RouteSchemas,
  shaper: Shaper,
  { isExhaustive }: ResponsePolicy,
): ConverterFor<string> {
  const { route } = schemas;
  if (table.all.some(({ schema }) => shaper.hasUnknownRef(schema))) {
    throw new MortiseError(
      'UNENFORCEABLE_SCHEMA',
      `A response of ${route.toString()} cannot be shaped, as it has a reference that is not a JSON Pointer. Refer only ` +
        "to what is under '#/components'.",
    );
  }
  const writers = new Map(
    table.all.map((response) => [
      response,
      shaper.writerOf(response.schema, (schema) => {
        const validator = schemas.validatorOf(schema, 'response');
        return (value) => !validator.check(value, 'body');
      }),
    ]),
  );
  const shapesSuccess = table.all.some(({ status }) => status.startsWith('2'));

  return (res) => {
    const response = table.find(res, true);
    if (response) {
      const { mediaType } = response;
      const needsLabel = mediaType !== 'application/json' && !mediaType.includes('*') && !res.getHeader('content-type');
      if (needsLabel) res.setHeader('content-type', `${mediaType}; charset=utf-8`);
      return writers.get(response);
    }
    if (!isExhaustive && (res.status >= 300 || !shapesSuccess || table.declares(res.status))) return undefined;
    throw new MortiseError(
      'UNDECLARED_STATUS',
      `${route.toString()} answered JSON with the status ${res.status}, which it does not declare, so the answer cannot ` +
        'be shaped. Declare that status, or set a declared one with `res.setStatus`.',
    );
  };
}
