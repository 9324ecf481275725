import type { MaybePromise } from 'mortise';
import {
  type Dispatcher,
  HttpError,
  type HttpErrorHandler,
  type RequestContext,
  type RequestResolver,
  type Route,
} from 'mortise/http';
import type { MountedRoute } from './mounted-route.js';
import type { PathTree } from './path-tree.js';
import { RouteTree } from './route-tree.js';

/** A generation's compiled routes. It is the result of the group `ROUTER`. Paths are given percent-encoded. */
export interface Router {
  readonly routes: readonly Route[];
  /** The route that would answer a request. */
  match(method: string, rawPath: string): Route | undefined;
  /** The methods that a path answers to, as `Allow` lists them. It is empty if no route has the path. */
  allowedMethods(rawPath: string): string[];
}

const ORDINARY_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

export class CompiledRouter implements Router, Dispatcher {
  readonly #tree: RouteTree;
  readonly #fallbacks = new RouteTree();
  #keys: Set<string> | undefined;

  /** `paths` are an earlier router's `reusablePaths`. */
  constructor(
    readonly routes: readonly MountedRoute[],
    private readonly rootErrorHandler: RequestResolver<HttpErrorHandler>,
    paths: PathTree | undefined,
  ) {
    this.#tree = new RouteTree(paths);
    for (const route of routes) (route.isFallback ? this.#fallbacks : this.#tree).add(route);
  }

  get reusablePaths(): PathTree | undefined {
    return this.#tree.reusablePaths;
  }

  readonly dispatch = (ctx: RequestContext): unknown => {
    const values: string[] = [];
    const found = this.#find(ctx.method, ctx.rawPath, values);
    if (!found) return this.#answerUnmatched(ctx);
    const { parameters } = found;
    for (let index = 0; index < values.length; index++) ctx.pathParams[parameters[index]!] = values[index];
    ctx.route = found;
    ctx.limits = found.limits;
    return found.handler!(ctx);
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

  errorHandler(ctx: RequestContext): MaybePromise<HttpErrorHandler> {
    return ((ctx.route as MountedRoute | undefined)?.plans.errorHandler ?? this.rootErrorHandler)(ctx);
  }

  serves(route: Route): boolean {
    return (this.#keys ??= new Set(this.routes.map(({ pattern }) => pattern.key))).has(
      (route as MountedRoute).pattern.key,
    );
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
