import { andThen, type MaybePromise, MortiseError } from 'mortise';
import type { RequestContext } from 'mortise/http';
import type { ApiDescription } from 'mortise/openapi';
import type { ParameterLocation, ParameterObject, ReferenceObject } from 'openapi3-ts/oas31';
import { completeParameters } from '../contracts/completion.js';
import { contractNames } from '../contracts/contract-key.js';
import { OUTPUT, pickFields, type WithOutput } from '../contracts/input.js';
import { compileParameters, Conversion, type Fields, keyOf, type ParameterConverter } from '../convert/index.js';
import { type Faults, joinFaults, pointerTo } from '../faults.js';
import type { Schema } from '../schemas/parts.js';
import type { RouteSchemas } from '../route-schemas.js';
import { faultsFrom, keysIn } from '../schemas/standard-check.js';
import { compileParameterSchema } from '../schemas/value-check.js';

/** Converts a request's parameters in place, and checks them. It waits only for an asynchronous Standard Schema. */
export type ParameterCheck = (ctx: RequestContext) => MaybePromise<Faults>;

type Check<Input> = (input: Input) => MaybePromise<Faults>;
type ParameterModel = ReturnType<ApiDescription['parameterModelsOf']>[number];

/** The context parses each on first use, so only the places that have a declared parameter are read. */
const PLACES = [
  { place: 'path', read: (ctx: RequestContext): Fields => ctx.pathParams },
  { place: 'query', read: (ctx: RequestContext): Fields => ctx.queryParams },
  { place: 'header', read: (ctx: RequestContext): Fields => ctx.headers },
  { place: 'cookie', read: (ctx: RequestContext): Fields => ctx.cookies },
] as const;

export function compileParameterCheck(
  declared: readonly (ParameterObject | ReferenceObject)[],
  schemas: RouteSchemas,
): ParameterCheck | undefined {
  const parameters = declared.map((parameter) => schemas.resolve<ParameterObject>(parameter));
  const checks = PLACES.flatMap((place) => {
    const here = parameters.filter((parameter) => parameter.in === place.place);
    return (here.length > 0 && compilePlace(place, here, schemas)) || [];
  });
  return checks.length > 0 ? checks.reduce(both) : undefined;
}

function compilePlace(
  { place, read }: (typeof PLACES)[number],
  declared: ParameterObject[],
  schemas: RouteSchemas,
): ParameterCheck | undefined {
  const models = schemas.api.parameterModelsOf(declared);
  const modelled = models.flatMap(({ names }) => names);
  const parameters = declared.filter((parameter) => canFail(parameter) || modelled.includes(parameter.name));
  if (parameters.length === 0) return undefined;
  const ofContract = contractNames(schemas.route, place);
  const checkValues = [
    compileParameterSchema(asObjectSchema(parameters, modelled), schemas, place),
    ...models.map((model) => compileModel(model, parameters, place, ofContract.includes(model.names[0]!))),
  ].reduce(both);
  const check = completeParameters(checkValues, parameters, modelled, schemas);
  let convert: ParameterConverter | undefined;
  return (ctx) => {
    const fields = read(ctx);
    const conversion = new Conversion(place, 'form', ctx.limits);
    (convert ??= compileParameters(parameters, schemas.api, modelled, ofContract.length > 0))(fields, ctx, conversion);
    return conversion.report(check(fields, conversion));
  };
}

/** Runs a Standard Schema on the parameters that are taken from its keys, and puts its output in their place. */
function compileModel(
  { names, validate }: ParameterModel,
  parameters: ParameterObject[],
  place: ParameterLocation,
  isOfContract: boolean,
): Check<WithOutput> {
  const keyFor = (name: string): string => keyOf({ name, in: place });
  const required = parameters.filter((parameter) => parameter.required).map(keyOf);
  const sentKeys = names.map(keyFor);
  return (fields) => {
    return andThen(validate(pickFields(fields, sentKeys, names)), (result) => {
      if (!result.issues) {
        const output = result.value;
        // A contract's handler is given the output whole, so there it may be any value.
        if (isOfContract) fields[OUTPUT] = output;
        if (hasNames(output)) for (const name of Object.keys(output)) fields[keyFor(name)] = output[name];
        else if (!isOfContract) throw namelessOutput(names);
        return undefined;
      }
      const issues = result.issues.map((issue) => ({
        message: issue.message,
        path: keysIn(issue).map((key, index) => (index === 0 ? keyFor(String(key)) : key)),
      }));
      // That a required parameter is missing has been said already.
      const missing = required.filter((key) => !Object.hasOwn(fields, key)).map(pointerTo);
      return faultsFrom(issues, place).filter(({ pointer }) => !missing.includes(pointer));
    });
  };
}

function hasNames(output: unknown): output is Fields {
  return typeof output === 'object' && output !== null && !(Symbol.iterator in output);
}

/** Parameters are read by name, so an output without names has no place to go. */
function namelessOutput(names: readonly string[]): MortiseError {
  return new MortiseError(
    'INVALID_MODEL',
    `The model of the parameters '${names.join("', '")}' turns them into a value that has no named properties. ` +
      'Make its transform return an object.',
  );
}

function both<Input>(first: Check<Input>, second: Check<Input>): Check<Input> {
  return (input) => {
    const earlier = first(input);
    if (earlier === undefined) return second(input);
    return andThen(earlier, (faults) => andThen(second(input), (more) => joinFaults(faults, more)));
  };
}

/** A path parameter that may be any text is there, and valid, once the route has matched. */
function canFail({ in: place, style = 'simple', schema }: ParameterObject): boolean {
  return place !== 'path' || style !== 'simple' || JSON.stringify(schema) !== '{"type":"string"}';
}

/** A Standard Schema judges its own parameters, so of those only the presence is asked here. */
function asObjectSchema(parameters: ParameterObject[], modelled: string[]): Schema {
  const schemaOf = ({ name, schema, content = {} }: ParameterObject): Schema =>
    modelled.includes(name) || (schema ?? Object.values(content)[0]?.schema ?? true);
  return {
    properties: Object.fromEntries(parameters.map((parameter) => [keyOf(parameter), schemaOf(parameter)])),
    required: parameters.filter((parameter) => parameter.required).map(keyOf),
  };
}
