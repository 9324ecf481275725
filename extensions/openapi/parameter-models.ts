import { type MaybePromise, MortiseError } from 'mortise';
import type { ParameterObject } from 'openapi3-ts/oas31';
import { annotationsOf, type ObjectModel } from './annotations.js';
import { isObject, type Json, mapValues } from './json.js';
import { isStandard, type StandardResult, type StandardSchema } from './standard.js';

/** The parameters of one place that are taken from one Standard Schema. */
export interface ParameterModel {
  readonly names: readonly string[];
  /** Takes an object of those that the request has, and gives the issues or an object of the schema's output. */
  readonly validate: (values: Record<string, unknown>) => MaybePromise<StandardResult>;
}

type Fields = [name: string, schema: StandardSchema][];

/** Groups one place's parameters by the Standard Schema that they are taken from. */
export function parameterModelsOf(parameters: readonly ParameterObject[], where: string): ParameterModel[] {
  const groups = new Map<ObjectModel, ParameterObject[]>();
  for (const parameter of parameters) {
    const owner = annotationsOf(parameter.schema)?.field?.owner;
    if (owner) groups.set(owner, [...(groups.get(owner) ?? []), parameter]);
  }
  return [...groups].map(([owner, taken]) => ({
    names: taken.map(({ name }) => name),
    validate: validatorOf(owner, taken, where),
  }));
}

/** The whole model runs if it can, since only that runs the refinements which compare fields. */
function validatorOf(owner: ObjectModel, taken: ParameterObject[], where: string): ParameterModel['validate'] {
  const { model, keys, required } = owner;
  const names = taken.map(({ name }) => name);
  const takesAll = keys.every((key) => names.includes(key));
  const whole: ParameterModel['validate'] = (values) => model['~standard'].validate(values);
  const mayBeAbsent = required.filter((key) => !taken.some((one) => one.name === key && one.required));
  if (takesAll && mayBeAbsent.length === 0) return whole;

  const fields = names.map((name) => [name, fieldOf(model, name)] as const);
  if (fields.every(([, field]) => field)) {
    return (values) =>
      takesAll && mayBeAbsent.every((key) => Object.hasOwn(values, key))
        ? whole(values)
        : validateFields(fields as Fields, values);
  }
  if (mayBeAbsent.length === 0) {
    // The defaults of the other keys must not overwrite parameters that are declared apart.
    const narrow = (result: StandardResult): StandardResult =>
      result.issues || !isObject(result.value)
        ? result
        : {
            value: mapValues(result.value, (value, key) =>
              keys.includes(key) && !names.includes(key) ? undefined : value,
            ),
          };
    return (values) => {
      const result = whole(values);
      return result instanceof Promise ? result.then(narrow) : narrow(result);
    };
  }
  throw new MortiseError(
    'INVALID_MODEL',
    `${where} has parameters from a ${model['~standard'].vendor} model that can only run whole, and that requires ` +
      `'${mayBeAbsent.join("', '")}'. Make each a required parameter in the same place, or use a model without it.`,
  );
}

/** Standard Schema has no way to ask for a field. These are Zod's, Valibot's and ArkType's. */
function fieldOf(model: StandardSchema, key: string): StandardSchema | undefined {
  const { shape, entries, get } = model as { shape?: unknown; entries?: unknown; get?: (key: string) => unknown };
  const fields = shape ?? entries;
  if (isObject(fields)) return isStandard(fields[key]) ? fields[key] : undefined;
  if (model['~standard'].vendor !== 'arktype' || !get) return undefined;
  try {
    return get.call(model, key) as StandardSchema;
  } catch {
    // ArkType refuses to look into an object that is piped to something else.
    return undefined;
  }
}

function validateFields(fields: Fields, values: Json): MaybePromise<StandardResult> {
  const isSent = (name: string): boolean => Object.hasOwn(values, name);
  const combine = (results: StandardResult[]): StandardResult => {
    const named = results.map((result, index) => [fields[index]![0], result] as const);
    // A field runs on an absent value only to give its default. Whether it may be absent is for the parameter to say.
    const refused = named.filter(([name, { issues }]) => issues && isSent(name));
    if (refused.length > 0) {
      const issues = refused.flatMap(([name, result]) =>
        result.issues!.map(({ message, path = [] }) => ({ message, path: [name, ...path] })),
      );
      return { issues };
    }
    const outputs = named.flatMap(([name, result]) =>
      result.issues || (result.value === undefined && !isSent(name)) ? [] : [[name, result.value] as const],
    );
    return { value: Object.fromEntries(outputs) };
  };
  const results = fields.map(([name, field]) => field['~standard'].validate(isSent(name) ? values[name] : undefined));
  return results.some((result) => result instanceof Promise)
    ? Promise.all(results.map(async (result) => result)).then(combine)
    : combine(results as StandardResult[]);
}
