import { MortiseError } from 'mortise';
import type { Route } from 'mortise/routing';
import type { OperationObject, ParameterObject } from 'openapi3-ts/oas31';
import type { Components } from './components.js';
import type { Converter } from './converter.js';
import { documentedGuards } from './oas-guard.js';
import { OPERATION } from './oas-route.js';
import { parameterModelsOf } from './parameter-models.js';
import { parameterList } from './parameters.js';
import type { Reporter } from './schemas.js';

const LOCATIONS = ['path', 'query', 'header', 'cookie'];

/** A route's operation as it is written, with its module's options and its guards merged in. */
export function mergedOperation(route: Route, components: Components): OperationObject {
  const declared = route.get(OPERATION);
  if (declared === false) return {};
  const options = route.module.metadata.extensionsMeta?.oasOptions;
  const guards = documentedGuards(route);
  const operation: OperationObject = { ...declared };

  const ownTags = declared ? (declared.tags ?? []) : ['NonOasRoutes'];
  const tags = new Set([...(options?.tags ?? []), ...ownTags, ...guards.flatMap((guard) => guard.tags ?? [])]);
  if (tags.size > 0) operation.tags = [...tags];
  operation.parameters = [options?.paratemers, options?.parameters, declared?.parameters].flatMap(parameterList);
  if (Object.keys(operation.responses ?? {}).length === 0) {
    operation.responses = { default: { description: 'The response is not described.' } };
  }

  for (const { schemeName, securitySchemeObject, scopes, responses } of guards) {
    const name = components.addSecurityScheme(schemeName, securitySchemeObject);
    // The entries of `security` are alternatives, so a guard, which is never optional, joins each.
    operation.security = (operation.security?.length ? operation.security : [{}]).map((requirement) => ({
      ...requirement,
      [name]: [...new Set([...(requirement[name] ?? []), ...scopes])],
    }));
    operation.responses = { ...responses, ...operation.responses };
  }
  return operation;
}

/** Keeps the last parameter of each name and place, less the path parameters that the path lacks. */
export function normalizeParameters(
  operation: OperationObject,
  route: Route,
  converter: Converter,
  reporter: Reporter,
): void {
  const unique = new Map<string, NonNullable<OperationObject['parameters']>[number]>();
  for (const written of operation.parameters ?? []) {
    const parameter = converter.resolve<ParameterObject | undefined>(written, route.toString());
    if (typeof parameter?.name !== 'string' || !LOCATIONS.includes(parameter.in)) {
      throw new MortiseError(
        'INVALID_OPERATION',
        `${route.toString()} has a parameter without a \`name\`, or whose \`in\` is not one of ${LOCATIONS.join(', ')}. ` +
          'In a list, spread what a helper gives: `[...getParams(…)]`.',
      );
    }
    const { name, in: location } = parameter;
    if (location === 'path' && !route.parameters.includes(name)) {
      reporter.warn(
        'UNKNOWN_PATH_PARAMETER',
        `${route.toString()} declares the path parameter '${name}', which its path lacks, so it is left out. ` +
          `Add ':${name}' to the path, or correct the name.`,
      );
      continue;
    }
    let complete = written;
    if (location === 'path' && !parameter.required) complete = { ...parameter, required: true };
    if (parameter.schema === undefined && !parameter.content) {
      complete = { ...parameter, ...(location === 'path' && { required: true }), schema: { type: 'string' } };
    }
    unique.set(`${location} ${location === 'header' ? name.toLowerCase() : name}`, complete);
  }
  // This refuses a model that could not run, while the route is at hand to be named.
  const kept = [...unique.values()].map((one) => converter.resolve<ParameterObject>(one, route.toString()));
  for (const location of new Set(kept.map((parameter) => parameter.in))) {
    const here = kept.filter((parameter) => parameter.in === location);
    parameterModelsOf(here, route.toString());
  }
  const undeclared = route.parameters.filter((name) => !unique.has(`path ${name}`)).map(stringPathParameter);
  operation.parameters = [...undeclared, ...unique.values()];
  if (operation.parameters.length === 0) delete operation.parameters;
}

export function stringPathParameter(name: string): ParameterObject {
  return { name, in: 'path', required: true, schema: { type: 'string' } };
}
