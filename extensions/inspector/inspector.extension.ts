import { type Extension, type ExtensionContext, injectable, MortiseError } from 'mortise';
import type { Handler } from 'mortise/http';
import { defineRoute, type Route, type RouteDefinition } from 'mortise/routing';
import { assets, page, resource } from './assets.js';
import { takeSnapshot } from './snapshot.js';

declare module 'mortise' {
  interface ExtensionsMeta {
    /** Set by `InspectorModule.withoutGuards`. */
    readonly inspector?: { readonly allowUnguarded: boolean };
  }
}

@injectable()
export class InspectorExtension implements Extension<RouteDefinition[]> {
  init({ generation }: ExtensionContext): RouteDefinition[] {
    // Taken on first request: the generation is complete by then, and one that nobody looks at costs nothing.
    const snapshot = resource('application/json', () => JSON.stringify(takeSnapshot(generation)));
    return [
      guardedRoute('inspector', 'page', page),
      guardedRoute('inspector/snapshot.json', 'snapshot', snapshot),
      guardedRoute('inspector/:file', 'file', assets),
    ];
  }
}

function guardedRoute(path: string, name: string, handler: Handler): RouteDefinition {
  return defineRoute({
    method: 'GET',
    path,
    name: `InspectorModule.${name}`,
    isHidden: true,
    compile(route) {
      assertGuarded(route);
      return handler;
    },
  });
}

/** Each mount is checked, because one import may have guards while another has none. */
function assertGuarded({ guards, module, mount, path }: Route): void {
  const isOptedOut = module.metadata.extensionsMeta?.inspector?.allowUnguarded === true;
  if (isOptedOut || guards.length > 0) return;
  throw new MortiseError(
    'UNGUARDED_INSPECTOR',
    `${(mount.parent ?? mount).module.name} imports InspectorModule with no guards, so anyone could read the ` +
      `application's structure at ${path}. Import \`{ module: InspectorModule, guards: [YourGuard] }\`, or ` +
      '`InspectorModule.withoutGuards()` if that is what you want.',
  );
}
