import { featureModule, type ModuleWithParams } from 'mortise';
import { shippedBy } from 'mortise/kit';
import { ROUTES, RoutingModule } from 'mortise/routing';
import { InspectorExtension } from './inspector.extension.js';

/**
 * Serves `inspector`, a page that draws the running application. It needs guards on its import, or above it.
 *
 * @example imports: [{ module: InspectorModule, guards: [StaffGuard] }]
 */
@shippedBy('mortise')
@featureModule({ imports: [RoutingModule], extensions: [{ extension: InspectorExtension, group: ROUTES }] })
export class InspectorModule {
  /**
   * Shows the page to anyone who can reach the server.
   *
   * @example imports: isDevelopment ? [InspectorModule.withoutGuards()] : []
   */
  static withoutGuards(): ModuleWithParams {
    return { module: InspectorModule, extensionsMeta: { inspector: { allowUnguarded: true } } };
  }
}
