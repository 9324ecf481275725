import { inject } from 'mortise';
import { oasRoute, OpenapiModule } from 'mortise/openapi';
import { RequestContext } from 'mortise/rest';
import { controller } from 'mortise/routing';
import { ValidationModule, type ValidationOptions } from 'mortise/validation';
import { start } from '../../support/http.js';
import { bodyOf, faultsOf, json } from './support.js';

export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });

/**
 * Serves a JSON body beside some components. The function that it gives posts a value, and gives `{ body }` as the
 * handler got it, or the faults. The handler answers with the value that was posted.
 */
export async function judgeOf(
  schema,
  schemas = {},
  { responses = undefined, ...options }: ValidationOptions & { responses? } = {},
) {
  let body;
  @controller()
  class OneController {
    @oasRoute('POST', '', { ...bodyOf(schema), responses })
    handle(@inject(RequestContext) ctx: RequestContext) {
      body = ctx.body;
      return responses ? body : 'ok';
    }
  }
  const imports = [ValidationModule.withParams(options), OpenapiModule.withParams({ components: { schemas } })];
  const { fetch } = await start({ imports, controllers: [OneController] });
  return async (value: unknown) => {
    const answer = await fetch('/', json(value));
    if (answer.status === 400) return (await faultsOf(answer)).map((fault) => fault.replace(/^body +/, ''));
    await answer.text();
    return answer.ok ? { body } : answer.status;
  };
}
