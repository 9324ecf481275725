import type { DefinedError, ErrorObject } from 'ajv';
import { fault, MAX_FAULTS, pointerTo, type ValidationFault } from './faults.js';

/** Turns Ajv's errors into faults that point at the value to correct. They quote the schema, never the value. */
export function explain(errors: readonly ErrorObject[], place: ValidationFault['in']): ValidationFault[] {
  // `contains` fails once for each item, and then once more with the reason.
  const last = errors.at(-1);
  const candidates = last?.keyword === 'contains' && errors.length > MAX_FAULTS ? [last] : errors.slice(0, 200);
  const faults = new Map<string, ValidationFault>();
  for (const error of withoutNoise(candidates)) {
    const [pointer, message] = describe(error as DefinedError);
    faults.set(`${pointer} ${message}`, fault(place, pointer, message));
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

function describe(error: DefinedError): [pointer: string, message: string] {
  const at = error.instancePath;
  const { message = 'is not valid', propertyName } = error;
  if (propertyName !== undefined) return [at + pointerTo(propertyName), `has a name that ${message}`];
  switch (error.keyword) {
    case 'required':
      return [at + pointerTo(error.params.missingProperty), 'is required'];
    case 'dependentRequired':
      return [at + pointerTo(error.params.missingProperty), `is required along with ${error.params.property}`];
    case 'additionalProperties':
      return [at + pointerTo(error.params.additionalProperty), 'is not allowed'];
    case 'unevaluatedProperties':
      return [at + pointerTo(error.params.unevaluatedProperty), 'is not allowed'];
    case 'false schema':
      return [at, 'is not allowed'];
    case 'type':
      return [at, `must be ${String(error.params.type).replaceAll(',', ' or ')}`];
    default:
      return [at, message];
  }
}
