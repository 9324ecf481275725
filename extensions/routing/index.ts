import './module-keys.js';

export type { Mount, RequestResolver, Route, RouteGuard } from 'mortise/http';
export { controller, type ControllerMetadata, route } from './decorators.js';
export { defineRoute, type HttpMethod, type RouteDefinition } from './define-route.js';
export { ROUTER, ROUTES, routesOf } from './groups.js';
export { type RouteDatum, RouteKey } from './route-key.js';
export { limits, ROUTE_LIMITS } from './route-limits.js';
export type { Router } from './router.js';
export { RoutingModule } from './routing.module.js';
export { PATH_PARAMS, QUERY_PARAMS, ROUTE_INFO } from './tokens.js';
