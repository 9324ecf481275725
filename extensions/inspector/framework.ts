import type { ModuleRef } from 'mortise';

// Loaded only when the application has a module of that name, so nearly always loaded already.
const ENTRY_POINTS = new Map<string, () => Promise<Record<string, unknown>>>([
  ['BodyModule', () => import('mortise/body')],
  ['CorsModule', () => import('mortise/cors')],
  ['GuardsModule', () => import('mortise/guards')],
  ['HealthModule', () => import('mortise/health')],
  ['HttpModule', () => import('mortise/http')],
  ['InspectorModule', () => import('mortise/inspector')],
  ['InterceptorsModule', () => import('mortise/interceptors')],
  ['JwtModule', () => import('mortise/jwt')],
  ['LoggerModule', () => import('mortise/logger')],
  ['MiddlewareModule', () => import('mortise/middleware')],
  ['OpenapiModule', () => import('mortise/openapi')],
  ['OtelModule', () => import('mortise/otel')],
  ['RestModule', () => import('mortise/rest')],
  ['RoutingModule', () => import('mortise/routing')],
  ['ScheduleModule', () => import('mortise/schedule')],
  ['SseModule', () => import('mortise/sse')],
  ['StaticModule', () => import('mortise/static')],
  ['TrpcModule', () => import('mortise/trpc')],
  ['ValidationModule', () => import('mortise/validation')],
]);

/** Whether Mortise ships the module. The name only says where to look: a user's own `LoggerModule` is not ours. */
export async function isFrameworkModule({ name, type }: ModuleRef): Promise<boolean> {
  // An entry point whose optional peer is missing fails to load, and so cannot be where the module came from.
  const exported = await ENTRY_POINTS.get(name)?.().catch(() => undefined);
  return exported?.[name] === type;
}
