import { featureModule } from 'mortise';
import { shippedBy } from 'mortise/kit';
import { RoutingModule } from 'mortise/routing';
import { MIDDLEWARE, MiddlewareExtension } from './middleware.extension.js';

/**
 * Runs Connect and Express middleware, from the `middleware` key of modules and imports, and from `@use`.
 *
 * @example \@rootModule({ imports: [RestModule, MiddlewareModule], middleware: [helmet(), compression()] })
 */
@shippedBy('mortise')
@featureModule({
  imports: [RoutingModule],
  extensions: [{ extension: MiddlewareExtension, group: MIDDLEWARE }],
  defines: { moduleKeys: ['middleware'], importKeys: ['middleware'] },
})
export class MiddlewareModule {}
