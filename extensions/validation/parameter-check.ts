import { andThen, type MaybePromise } from 'mortise';
import type { RequestContext } from 'mortise/http';
import type { ParameterObject, ReferenceObject } from 'openapi3-ts/oas31';
import type { Schema } from './bundle.js';
import { compileParameters } from './convert/index.js';
import { type Faults, joinFaults } from './faults.js';
import type { RouteSchemas } from './route-schemas.js';
import { compileParameterSchema } from './value-check.js';

/** Converts a request's parameters in place, and checks them. It waits only for an asynchronous Standard Schema. */
export type ParameterCheck = (ctx: RequestContext) => MaybePromise<Faults>;

/** The context parses each on first use, so only the places that have a declared parameter are read. */
const PLACES = [
  { place: 'path', read: (ctx: RequestContext): object => ctx.pathParams },
  { place: 'query', read: (ctx: RequestContext): object => ctx.queryParams },
  { place: 'header', read: (ctx: RequestContext): object => ctx.headers },
  { place: 'cookie', read: (ctx: RequestContext): object => ctx.cookies },
] as const;

export function compileParameterCheck(
  declared: readonly (ParameterObject | ReferenceObject)[],
  schemas: RouteSchemas,
): ParameterCheck | undefined {
  const parameters = declared.map((parameter) => schemas.resolve<ParameterObject>(parameter)).filter(canFail);
  if (parameters.length === 0) return undefined;
  const convert = compileParameters(parameters, schemas.resolve);
  const checks = PLACES.flatMap(({ place, read }) => {
    const here = parameters.filter((parameter) => parameter.in === place);
    return here.length > 0 ? [{ read, check: compileParameterSchema(asObjectSchema(here), schemas, place) }] : [];
  });
  return (ctx) => {
    convert(ctx);
    let faults: MaybePromise<Faults>;
    for (const { read, check } of checks) {
      faults = andThen(faults, (found) => andThen(check(read(ctx)), (more) => joinFaults(found, more)));
    }
    return faults;
  };
}

/** A path parameter that may be any text is there, and valid, once the route has matched. */
function canFail({ in: place, style = 'simple', schema }: ParameterObject): boolean {
  return place !== 'path' || style !== 'simple' || JSON.stringify(schema) !== '{"type":"string"}';
}

function asObjectSchema(parameters: ParameterObject[]): Schema {
  const keyOf = ({ name, in: place }: ParameterObject): string => (place === 'header' ? name.toLowerCase() : name);
  const schemaOf = ({ schema, content = {} }: ParameterObject): Schema =>
    schema ?? Object.values(content)[0]?.schema ?? true;
  return {
    properties: Object.fromEntries(parameters.map((parameter) => [keyOf(parameter), schemaOf(parameter)])),
    required: parameters.filter((parameter) => parameter.required).map(keyOf),
  };
}
