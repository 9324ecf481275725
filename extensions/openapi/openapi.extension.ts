import { type Extension, type ExtensionContext, injectable, type ModuleRef } from 'mortise';
import type { Handler } from 'mortise/http';
import { defineRoute, type RouteDefinition, routesOf } from 'mortise/routing';
import type { OpenAPIObject } from 'openapi3-ts/oas31';
import { buildDocument } from './document.js';
import { resource } from './resource.js';
import { resolveSettings, rootObjectOf } from './settings.js';
import { swaggerFiles, swaggerPage } from './swagger-ui.js';

const JSON_ROUTE = 'OpenapiModule.json';

/** Each generation's document, by its root module. The routes that serve it are defined before it can be built. */
const documents = new WeakMap<ModuleRef, OpenAPIObject>();

@injectable()
export class OpenapiRoutesExtension implements Extension<RouteDefinition[]> {
  async init({ root, module }: ExtensionContext): Promise<RouteDefinition[]> {
    const { path: base = '', oauthOptions } = await resolveSettings(module, root);
    const document = (): OpenAPIObject => documents.get(root)!;
    const json = resource('application/json; charset=utf-8', () => JSON.stringify(document()));
    const yaml = resource('application/yaml; charset=utf-8', async () => {
      const { stringify } = await import('yaml');
      // Many readers still follow YAML 1.1, where a bare `no` or `2024-01-01` is not a string.
      return stringify(document(), { compat: 'yaml-1.1', aliasDuplicateObjects: false });
    });
    const page = swaggerPage(() => document().info.title, oauthOptions);
    const get = (path: string, name: string, handler: Handler): RouteDefinition =>
      defineRoute({ method: 'GET', path: `${base}/${path}`, atPrefix: true, isHidden: true, name, handler });
    return [
      get('openapi.json', JSON_ROUTE, json),
      get('openapi.yaml', 'OpenapiModule.yaml', yaml),
      get('openapi', 'OpenapiModule.page', page),
      ...[...swaggerFiles].map(([file, handler]) => get(`openapi/${file}`, 'OpenapiModule.file', handler)),
    ];
  }
}

@injectable()
export class OpenapiExtension implements Extension<OpenAPIObject> {
  init(ctx: ExtensionContext): OpenAPIObject {
    const routes = routesOf(ctx);
    const servedAt = routes.find(({ name }) => name === JSON_ROUTE)!.path;
    const document = buildDocument(ctx, routes, rootObjectOf(ctx), servedAt);
    documents.set(ctx.root, document);
    return document;
  }
}
