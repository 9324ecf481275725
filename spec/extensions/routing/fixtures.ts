import { featureModule } from 'mortise';
import { controller, RequestContext, route, ROUTES } from 'mortise/rest';

export function moduleOf(name, metadata = {}) {
  const type = { [name]: class {} }[name]!;
  featureModule(metadata)(type);
  return type;
}

/** A controller with one route, which answers with its pattern and parameters. */
export function echo(method = 'GET', path = '', guards?, interceptors?) {
  @controller()
  class Echo {
    @route(method, path, guards, interceptors)
    answer(ctx: RequestContext) {
      return { route: ctx.route!.path, ...ctx.pathParams };
    }
  }
  return Echo;
}

/** An entry of `extensions` that runs `init`, by default as a member of ROUTES. */
export function extensionOf(init, order: object = { group: ROUTES }) {
  return {
    extension: class Custom {
      init(ctx) {
        return init(ctx);
      }
    },
    ...order,
  };
}

/** A guard that notes its name and gives a verdict. */
export function noting(seen, name, verdict: unknown = true) {
  return class Noting {
    canActivate() {
      seen.push(name);
      return verdict as boolean;
    }
  };
}

export const json = async (server, path, init?) => (await server.fetch(path, init)).json();
export const text = async (server, path, init?) => (await server.fetch(path, init)).text();
export const status = async (server, path, init?) => (await server.fetch(path, init)).status;
