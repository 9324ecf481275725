import { type Dispatcher, HttpError, type RequestContext, type Route } from 'mortise/http';
import type { CompiledRoutes } from './compile-routes.js';
import type { Router } from './groups.js';
import type { MountedRoute } from './mounted-route.js';
import { RouteTree } from './route-tree.js';

const ORDINARY_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

/** Finds a request's route in a tree of paths, or answers 404, 405 or `OPTIONS`. */
export class TreeRouter implements Router, Dispatcher {
  readonly routes: readonly Route[];
  readonly errorHandler: Dispatcher['errorHandler'];
  readonly serves: Dispatcher['serves'];
  readonly #run: CompiledRoutes['run'];
  readonly #tree = new RouteTree();
  readonly #fallbacks = new RouteTree();

  constructor(compiled: CompiledRoutes) {
    ({ routes: this.routes, errorHandler: this.errorHandler, serves: this.serves, run: this.#run } = compiled);
    for (const route of this.routes) (route.isFallback ? this.#fallbacks : this.#tree).add(route as MountedRoute);
  }

  readonly dispatch = (ctx: RequestContext): unknown => {
    const values: string[] = [];
    const found = this.#find(ctx.method, ctx.rawPath, values);
    if (!found) return this.#answerUnmatched(ctx);
    const { parameters } = found;
    for (let index = 0; index < values.length; index++) ctx.pathParams[parameters[index]!] = values[index];
    return this.#run(found, ctx);
  };

  match(method: string, rawPath: string): Route | undefined {
    return this.#find(method, rawPath, []);
  }

  allowedMethods(rawPath: string): string[] {
    const declared = this.#tree.methodsAt(rawPath);
    if (declared.length === 0) return declared;
    const has = (method: string): boolean =>
      declared.includes('ALL') || declared.includes(method === 'HEAD' ? 'GET' : method) || method === 'OPTIONS';
    return [...new Set([...ORDINARY_METHODS.filter(has), ...declared])].filter((method) => method !== 'ALL');
  }

  #find(method: string, rawPath: string, values: string[]): MountedRoute | undefined {
    const found = this.#tree.find(method, rawPath, values);
    if (found || this.#tree.methodsAt(rawPath).length > 0) return found;
    return this.#fallbacks.find(method, rawPath, values);
  }

  #answerUnmatched({ method, rawPath, res }: RequestContext): undefined {
    if (method === 'OPTIONS' && rawPath === '*') return undefined;
    const allow = this.allowedMethods(rawPath).join(', ');
    if (!allow) throw new HttpError(404, 'No route has this path.');
    if (method !== 'OPTIONS') throw new HttpError(405, `This path allows only ${allow}.`, { headers: { allow } });
    res.setHeader('allow', allow);
    return undefined;
  }
}
