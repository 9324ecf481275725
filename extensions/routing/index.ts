import './module-keys.js';

export { controller, type ControllerMetadata, route } from './decorators.js';
export { defineRoute, type HttpMethod, type RouteDefinition } from './define-route.js';
export { ROUTER, ROUTES, routesOf } from './groups.js';
export type { Mount, RouteGuard } from './mounts.js';
export { type RouteDatum, RouteKey } from './route-key.js';
export { limits, ROUTE_LIMITS } from './route-limits.js';
export type { RequestResolver, Route } from './route.js';
export type { Router } from './router.js';
export { RoutingModule } from './routing.module.js';
export { PATH_PARAMS, QUERY_PARAMS, ROUTE_INFO } from './tokens.js';
