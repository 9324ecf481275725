import { type Extension, type ExtensionContext, injectable, type ModuleRef } from 'mortise';
import { SKIP_BODY_PARSING } from 'mortise/body';
import type { Handler, HttpErrorHandler, Step } from 'mortise/http';
import { Logger } from 'mortise/logger';
import { defineRoute, type Route, type RouteDefinition, RouteKey, routesOf } from 'mortise/routing';
import { ROUTER_MEMBER } from './declaration.js';
import { Endpoint } from './endpoint.js';
import { settingsOf } from './options.js';
import { Streams } from './streams.js';
import { collectProcedures } from './tree.js';

const IS_ENDPOINT = new RouteKey<boolean>('the tRPC endpoint');
const endpoints = new WeakMap<Route, Endpoint>();
const streamsByRoot = new WeakMap<ModuleRef, Streams>();

/** Answers what fails outside the route's steps, such as a time-out. tRPC's client cannot read problem JSON. */
const errorHandler: HttpErrorHandler = {
  handleError: (error, request) => endpoints.get(request.route!)!.refuse(request, error),
};

/** Declares the endpoint. A batch spans modules, so all procedures share its routes. */
@injectable()
export class TrpcRoutesExtension implements Extension<RouteDefinition[]> {
  init(ctx: ExtensionContext): RouteDefinition[] {
    const path = `${settingsOf(ctx.root).path}/:procedures`;
    const data = [IS_ENDPOINT.with(true), SKIP_BODY_PARSING.with(true)];
    return ['GET', 'POST'].map((method) =>
      defineRoute({ method, path, name: 'tRPC', data, errorHandler, compile: handlerOf }),
    );
  }
}

/** Builds the routers, and binds their procedures to the endpoint's routes. */
@injectable()
export class TrpcExtension implements Extension<void> {
  async init(ctx: ExtensionContext): Promise<void> {
    ctx.claim(ROUTER_MEMBER);
    const served = await collectProcedures(ctx);
    const logger = await ctx.root.get(Logger, { optional: true });
    const streams = new Streams(served);
    streamsByRoot.set(ctx.root, streams);
    // With no next generation the server is closing, and gives open streams time to finish.
    ctx.onRetire((next) => next && streams.handOver(streamsByRoot.get(next.root)));
    for (const route of routesOf(ctx)) {
      if (!route.get(IS_ENDPOINT)) continue;
      const endpoint = new Endpoint(route, served, streams, settingsOf(ctx.root), logger);
      endpoints.set(route, endpoint);
      route.addStep(errorStep(endpoint));
      ctx.onRetire(() => endpoint.retire());
    }
  }
}

function handlerOf(route: Route): Handler {
  const endpoint = endpoints.get(route)!;
  return (request) => endpoint.answer(request);
}

/** It precedes the guards step, so that the root's guards and the limits refuse with tRPC errors too. */
function errorStep(endpoint: Endpoint): Step {
  return {
    name: 'trpc errors',
    async run(request, next) {
      try {
        return await next(request);
      } catch (error) {
        if (request.res.sent) throw error;
        return endpoint.refuse(request, error);
      }
    },
  };
}
