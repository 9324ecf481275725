import { featureModule } from 'mortise';
import { shippedBy } from 'mortise/kit';
import { RoutingModule } from 'mortise/routing';
import { GUARDS, GuardsExtension } from './guards.extension.js';

/** Runs the guards of routes, modules and imports, everywhere in the application. */
@shippedBy('mortise')
@featureModule({ imports: [RoutingModule], extensions: [{ extension: GuardsExtension, group: GUARDS }] })
export class GuardsModule {}
