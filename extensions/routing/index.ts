import './module-keys.js';

export type { Mount, RequestResolver, Route, RouteGuard } from 'mortise/http';
export { FIRST_ARGUMENT, WHOLE_PATH } from './call-keys.js';
export { type CompiledRoutes, compileRoutes } from './compile-routes.js';
export { controller, type ControllerMetadata, route } from './decorators.js';
export { defineRoute, type HttpMethod, type RouteDefinition } from './define-route.js';
export { ROUTE_GUARDS, ROUTE_INTERCEPTORS } from './features.js';
export { ROUTER, type Router, ROUTES, routesOf } from './groups.js';
export { parsePath, type PathPart, type PathSegment } from './path-segments.js';
export { type RouteDatum, RouteKey } from './route-key.js';
export { limits, ROUTE_LIMITS } from './route-limits.js';
export { RoutingModule } from './routing.module.js';
export { PATH_PARAMS, QUERY_PARAMS, ROUTE_INFO } from './tokens.js';
