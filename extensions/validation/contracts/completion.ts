import { andThen, type MaybePromise } from 'mortise';
import type { AnyObj, RequestContext } from 'mortise/http';
import type { ApiDescription } from 'mortise/openapi';
import type { ParameterObject } from 'openapi3-ts/oas31';
import { compileShape, type Conversion, type Fields, getOwn, keyOf, setOwn, type Shape } from '../convert/index.js';
import type { Faults } from '../faults.js';
import type { Schema } from '../schemas/parts.js';
import type { RouteSchemas } from '../route-schemas.js';
import type { SchemaTest } from '../schemas/schema-graph.js';
import { CONTRACT, contractNames } from './contract-key.js';
import { datesForClasses, datesForStandard } from './dates.js';
import { emptyValueOf, withEmptyValues } from './empty-values.js';

// A contract's types promise what neither JSON nor text can say: a `Date`, and an empty list in a query or a form.

/** A check of converted values. What it refuses through `conversion` is reported with its own faults. */
export type ConvertedCheck<Holder> = (holder: Holder, conversion: Conversion) => MaybePromise<Faults>;

/** What is done to one value before it is checked, and after it has passed. */
interface Completion {
  before(value: unknown, conversion: Conversion): unknown;
  readonly after: ((value: unknown, conversion: Conversion) => unknown) | undefined;
}

interface Use {
  readonly isForm: boolean;
  readonly isRequired?: boolean;
  /** The schema is one key's of a Standard Schema. */
  readonly isModelled?: boolean;
}

const dateTests = new WeakMap<ApiDescription, SchemaTest>();

/** Wraps the check of a contract's body, or gives `undefined` if there is nothing to complete. */
export function completeBody(
  check: (ctx: RequestContext) => MaybePromise<Faults>,
  schema: Schema,
  schemas: RouteSchemas,
  isForm: boolean,
): ConvertedCheck<RequestContext> | undefined {
  const completion = schemas.route.get(CONTRACT) && completionOf(schema, schemas, { isForm });
  if (!completion) return undefined;
  const { after } = completion;
  return (ctx, conversion) => {
    ctx.body = completion.before(ctx.body, conversion);
    return after
      ? andThen(check(ctx), (faults) => faults ?? void (ctx.body = after(ctx.body, conversion)))
      : check(ctx);
  };
}

/** Wraps the check of one place's parameters, if a contract has some there that need completing. */
export function completeParameters(
  check: ConvertedCheck<Fields>,
  parameters: readonly ParameterObject[],
  modelled: readonly string[],
  schemas: RouteSchemas,
): ConvertedCheck<Fields> {
  const own = parameters.flatMap((parameter) => {
    const { name, in: place, required: isRequired, schema } = parameter;
    if (!contractNames(schemas.route, place).includes(name)) return [];
    const use = { isForm: place === 'query', isRequired, isModelled: modelled.includes(name) };
    const completion = completionOf(schema as Schema, schemas, use);
    return completion ? { key: keyOf(parameter), completion } : [];
  });
  if (own.length === 0) return check;
  const apply = (stage: keyof Completion, fields: Fields, conversion: Conversion): undefined => {
    for (const { key, completion } of own) {
      conversion.path.push(key);
      const value = completion[stage]?.(getOwn(fields, key), conversion);
      if (value !== undefined) setOwn(fields, key, value);
      conversion.path.pop();
    }
  };
  return (fields, conversion) => {
    apply('before', fields, conversion);
    return andThen(check(fields, conversion), (faults) => faults ?? apply('after', fields, conversion));
  };
}

function completionOf(schema: Schema, schemas: RouteSchemas, use: Use): Completion | undefined {
  const { api, graph } = schemas;
  const { isForm, isRequired = false, isModelled = false } = use;
  const hasDates = schemas.reaches(schema, dateTestOf(api));
  const hasEmpties = isForm && schemas.reaches(schema, isCompound);
  if (!hasDates && !hasEmpties) return undefined;

  const isAllStandard = isModelled || graph.isStandard(schema as AnyObj);
  const hasStandardDates = hasDates && (isAllStandard || schemas.reaches(schema, graph.isStandard));
  let compiled: Shape | undefined;
  const shape = (): Shape => (compiled ??= compileShape(schema, api));
  return {
    before(value, conversion): unknown {
      if (hasEmpties && isRequired && value === undefined) value = emptyValueOf(shape());
      if (hasEmpties) value = withEmptyValues(shape(), value, conversion);
      return hasStandardDates ? datesForStandard(shape(), value, conversion, isModelled) : value;
    },
    after: hasDates && !isAllStandard ? (value, conversion) => datesForClasses(shape(), value, conversion) : undefined,
  };
}

function isCompound({ type }: AnyObj): boolean {
  return [type].flat().some((name) => name === 'array' || name === 'object');
}

/** `reaches` remembers its answers by the test, so each description has one. */
function dateTestOf(api: ApiDescription): SchemaTest {
  if (!dateTests.has(api)) dateTests.set(api, (schema) => api.runtimeTypeOf(schema) === 'date');
  return dateTests.get(api)!;
}
