import { inject, type RootModuleMetadata } from 'mortise';
import { createClient } from 'mortise/contract';
import { controller, RequestContext } from 'mortise/rest';
import { implement, ValidationModule } from 'mortise/validation';
import { start } from '../../../support/http.js';

type Handle = (input, ctx: RequestContext) => unknown;

/** A controller for one contract. `seen` gets the input of each request that reaches the handler. */
export function controllerFor(declared, handle: Handle = () => undefined, options?, seen: unknown[] = []) {
  @controller()
  class OneController {
    @implement(declared, options)
    handle(input, @inject(RequestContext) ctx: RequestContext): never {
      seen.push(input);
      return handle(input, ctx) as never;
    }
  }
  return OneController;
}

/** Serves one contract on a socket. `call` takes its input. */
export async function serveContract(declared, handle?: Handle, options?, metadata: RootModuleMetadata = {}) {
  const seen: Record<string, never>[] = [];
  const controllers = [controllerFor(declared, handle, options, seen)];
  const server = await start({ imports: [ValidationModule], controllers, ...metadata }, { strict: true });
  const client = createClient({ baseUrl: server.origin }) as (declared, input) => Promise<AnyResult>;
  return { ...server, seen, call: (input?: object) => client(declared, input) };
}

interface AnyResult {
  status: number;
  body: never;
  headers: Headers;
}
