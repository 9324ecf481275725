import { featureModule, inject } from 'mortise';
import { oasRoute, OPERATION } from 'mortise/openapi';
import { RequestContext } from 'mortise/rest';
import { controller, defineRoute, ROUTES } from 'mortise/routing';
import { ValidationModule, type ValidationOptions } from 'mortise/validation';
import { start } from '../../support/http.js';

export const json = (value: unknown): RequestInit => ({
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(value),
});

export const bodyOf = (schema, type = 'application/json') => ({
  requestBody: { required: true, content: { [type]: { schema } } },
});

/** A module that serves each operation at `POST /<its index>`. */
export function routesFor(operations: object[]) {
  class RoutesExtension {
    init() {
      return operations.map((operation, index) =>
        defineRoute({ method: 'POST', path: String(index), handler: () => 'ok', data: [OPERATION.with(operation)] }),
      );
    }
  }
  @featureModule({ extensions: [{ extension: RoutesExtension, group: ROUTES }] })
  class RoutesModule {}
  return RoutesModule;
}

/** Serves one operation at `POST /`. `seen` has the context of each request that reached the handler. */
export async function serveOne(
  operation,
  options: ValidationOptions = {},
  answer: (ctx: RequestContext) => unknown = () => 'ok',
) {
  const seen: RequestContext[] = [];
  @controller()
  class OneController {
    @oasRoute('POST', '', operation)
    handle(@inject(RequestContext) ctx: RequestContext) {
      seen.push(ctx);
      return answer(ctx);
    }
  }
  const server = await start({ imports: [ValidationModule.withParams(options)], controllers: [OneController] });
  return { ...server, seen, post: (value: unknown) => server.fetch('/', json(value)) };
}

/** The faults of a refusal, each as `in pointer message`. */
export async function faultsOf(answer: Response | Promise<Response>): Promise<string[]> {
  const { errors = [] } = await (await answer).json();
  return errors.map((fault) => `${fault.in} ${fault.pointer} ${fault.message}`);
}
