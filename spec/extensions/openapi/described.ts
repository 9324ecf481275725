import { controller, ROUTER, ROUTES } from 'mortise/routing';
import { AllowUnvalidatedModule, describeApi, getContent, oasRoute } from 'mortise/openapi';
import { start } from '../../support/http.js';

/** Starts an application, and reads its description as an extension would. */
export async function described(metadata) {
  let api, routes, operations;
  class Reader {
    init(ctx) {
      api = describeApi(ctx);
      routes = ctx.results(ROUTES).flat();
      operations = routes.map((route) => api.operationOf(route));
    }
  }
  const reader = { extension: Reader, after: [ROUTES], before: [ROUTER] };
  const imports = [AllowUnvalidatedModule, ...(metadata.imports ?? [])];
  const { app } = await start({ ...metadata, imports, extensions: [...(metadata.extensions ?? []), reader] });
  return { api, routes, operations, schemas: api.components.schemas, warnings: app.live.warnings };
}

export function controllerOf(operation, path = 'things', guards = []) {
  @controller()
  class Things {
    @oasRoute('POST', path, guards, operation) create() {}
  }
  return Things;
}

export const json = (model) => ({ description: '', content: getContent({ mediaType: 'application/json', model }) });
export const withOperation = (operation, path?) => described({ controllers: [controllerOf(operation, path)] });
export const withBody = (model) => withOperation({ requestBody: json(model) });
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
