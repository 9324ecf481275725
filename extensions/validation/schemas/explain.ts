import type { DefinedError, ErrorObject } from 'ajv';
import {
  adviceForFormat,
  adviceForNumber,
  adviceForZone,
  booleanSpellings,
  isUnsafeInteger,
  SAFE_RANGE,
} from './advice.js';
import { fault, MAX_FAULTS, pointerTo, type ValidationFault, withAdvice } from '../faults.js';
import { NOTES, type Notes, NUMERIC_TYPE, type NumericType } from './own-keywords.js';

/** Turns Ajv's errors into faults that point at the value to correct. They quote the schema, never the value. */
export function explain(errors: readonly ErrorObject[], place: ValidationFault['in']): ValidationFault[] {
  // `contains` fails once for each item, and then once more with the reason.
  const last = errors.at(-1);
  const candidates = last?.keyword === 'contains' && errors.length > MAX_FAULTS ? [last] : errors.slice(0, 200);
  const faults = new Map<string, ValidationFault>();
  for (const error of withoutNoise(candidates)) {
    const [pointer, message, advice] = describe(error as DefinedError, place);
    faults.set(`${pointer} ${message}`, withAdvice(fault(place, pointer, message), advice));
    if (faults.size === MAX_FAULTS) break;
  }
  return [...faults.values()];
}

/** A faulty object also fails the `null` branch of a nullable model, but "must be null" would not help its sender. */
function withoutNoise(errors: ErrorObject[]): ErrorObject[] {
  const isNullBranch = (error: ErrorObject): boolean =>
    error.params.type === 'null' && /Of\/\d+\/type$/.test(error.schemaPath);
  const nullable = new Set(errors.filter(isNullBranch).map((error) => error.instancePath));
  const telling = errors.filter((error) => {
    if (error.keyword === 'anyOf' || error.keyword === 'oneOf') return !nullable.has(error.instancePath);
    return error.keyword !== 'if' && error.keyword !== 'propertyNames' && !isNullBranch(error);
  });
  return telling.length > 0 ? telling : errors;
}

type Description = [pointer: string, message: string, advice?: string];

function describe(error: DefinedError, place: ValidationFault['in']): Description {
  const at = error.instancePath;
  const { propertyName } = error;
  if (propertyName !== undefined) return [at + pointerTo(propertyName), `has a name that ${demandOf(error, place)[0]}`];
  switch (error.keyword) {
    case 'required': {
      const { tags } = notesOf(error);
      return [at + pointerTo(error.params.missingProperty), tags ? `is required, and must be ${tags}` : 'is required'];
    }
    case 'dependentRequired':
      return [at + pointerTo(error.params.missingProperty), `is required along with ${error.params.property}`];
    case 'additionalProperties':
      return [at + pointerTo(error.params.additionalProperty), 'is not allowed'];
    case 'unevaluatedProperties':
      return [at + pointerTo(error.params.unevaluatedProperty), 'is not allowed'];
    default:
      return [at, ...demandOf(error, place)];
  }
}

function demandOf(error: DefinedError, place: ValidationFault['in']): [message: string, advice?: string] {
  const { message = 'is not valid', data } = error;
  const notes = notesOf(error);
  if ((error.keyword as string) === NUMERIC_TYPE) {
    const { types } = error.schema as NumericType;
    const demand = `must be ${types.join(' or ')}`;
    if (!types.includes('number') && isUnsafeInteger(data)) return [`${demand}, ${SAFE_RANGE}`];
    return [demand, adviceForNumber(types, data)];
  }
  switch (error.keyword) {
    case 'false schema':
      return ['is not allowed'];
    case 'type': {
      const types = String(error.params.type).split(',');
      const spellings = types.includes('boolean') ? ` (${booleanSpellings(place)})` : '';
      return [`must be ${types.join(' or ')}${spellings}`];
    }
    case 'format': {
      const advice = adviceForFormat(error.params.format);
      return error.params.format === 'email' ? [message, advice] : [message + advice, adviceForZone(data)];
    }
    case 'pattern':
      return [message, notes.example && `, such as ${notes.example}`];
    case 'anyOf':
    case 'oneOf': {
      const isAmbiguous = error.keyword === 'oneOf' && error.params.passingSchemas !== null;
      return [message + (notes[error.keyword] ?? '') + (isAmbiguous ? ', but matches several' : '')];
    }
    default:
      return [message];
  }
}

function notesOf({ parentSchema }: ErrorObject): Notes {
  return (parentSchema?.[NOTES] ?? {}) as Notes;
}
