import { type Application, ModuleManager } from 'mortise';

export async function openapiReport(app: Application, format: 'json' | 'yaml'): Promise<string> {
  const { OPENAPI, OpenapiModule } = await import('mortise/openapi');
  if (app.live.results(OPENAPI).length === 0) await app.get(ModuleManager).add(OpenapiModule);
  const json = JSON.stringify(app.live.results(OPENAPI)[0], null, 2);
  if (format === 'json') return json;
  const { stringify } = await import('yaml');
  // Many readers still follow YAML 1.1, where a bare `no` is not a string.
  return stringify(JSON.parse(json), { compat: 'yaml-1.1' }).replace(/\n$/, '');
}
