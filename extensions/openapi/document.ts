import type { ExtensionContext } from 'mortise';
import type { Route } from 'mortise/routing';
import type { OpenAPIObject, OperationObject, ParameterObject, PathsObject } from 'openapi3-ts/oas31';
import { type ApiDescription, describeApi, writtenOperationsOf } from './description.js';
import { withOperationIds } from './document-ids.js';
import { METHODS, type Placement, placeRoutes } from './document-paths.js';
import { OPERATION } from './oas-route.js';
import { isOlderDialect } from './spelling.js';

/** Merges the routes into the root object. `servedAt` is the document's own path. */
export function buildDocument(
  ctx: ExtensionContext,
  routes: readonly Route[],
  root: Partial<OpenAPIObject>,
  servedAt: string,
): OpenAPIObject {
  const api = describeApi(ctx);
  const listed = routes.filter((route) => !route.isHidden && route.get(OPERATION) !== false);
  const entries = placeRoutes(ctx, listed, Object.keys(root.paths ?? {})).map((placement) => ({
    ...placement,
    operation: operationAt(placement, api),
  }));

  const written = writtenOperationsOf(ctx);
  const paths: PathsObject = { ...written.paths };
  for (const { path, method, operation } of withOperationIds(ctx, entries, root)) {
    const item = (paths[path] = { ...paths[path] });
    if (METHODS.includes(method)) {
      Object.assign(item, { [method.toLowerCase()]: operation });
    } else {
      // OpenAPI 3.1 has no field for other methods, such as QUERY.
      const others = item['x-oai-additionalOperations'] as object | undefined;
      item['x-oai-additionalOperations'] = { ...others, [method]: operation };
    }
  }

  const { openapi, info, servers, ...rest } = { ...root, ...written };
  if ('jsonSchemaDialect' in rest && isOlderDialect(rest.jsonSchemaDialect)) delete rest.jsonSchemaDialect;
  const document: OpenAPIObject = {
    // Schemas are written in 3.1's dialect, so another version's number would misname them.
    openapi: openapi?.startsWith('3.1.') ? openapi : '3.1.0',
    info: { ...info, title: info?.title ?? 'API', version: info?.version ?? '0.0.0' },
    servers: servers?.length ? servers : [{ url: relativeRootUrl(servedAt), description: 'This server' }],
    ...rest,
    paths,
    components: api.components,
  };
  // A copy, so that whoever changes the document changes neither the settings nor what validation reads.
  return JSON.parse(JSON.stringify(document)) as OpenAPIObject;
}

function operationAt({ route, renamed }: Placement, api: ApiDescription): OperationObject {
  const operation = { ...api.operationOf(route) };
  operation.parameters &&= operation.parameters.map((given) => {
    const parameter = api.resolve<ParameterObject>(given);
    const name = parameter.in === 'path' ? renamed.get(parameter.name) : undefined;
    return name === undefined ? given : { ...parameter, name };
  });
  return operation;
}

/** A relative URL stays right behind a proxy that adds a prefix, which `/` would not. */
function relativeRootUrl(path: string): string {
  const folders = path.split('/').slice(1, -1);
  return folders.map(() => '..').join('/') || '.';
}
