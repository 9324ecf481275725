import {
  type DualClassDecorator,
  featureModule,
  type ModuleMetadata,
  rootModule,
  type RootModuleMetadata,
} from 'mortise';
import { BodyModule } from 'mortise/body';
import { GuardsModule } from 'mortise/guards';
import { HttpModule } from 'mortise/http';
import { InterceptorsModule } from 'mortise/interceptors';
import { shippedBy } from 'mortise/kit';
import { LoggerModule } from 'mortise/logger';
import { RoutingModule } from 'mortise/routing';

/** The usual stack: the logger, the server, routing, guards, bodies and interceptors. */
@shippedBy('mortise')
@featureModule({ imports: [LoggerModule, HttpModule, RoutingModule, GuardsModule, BodyModule, InterceptorsModule] })
export class RestModule {}

/**
 * Declares a root module that imports `RestModule`.
 *
 * @example
 * \@restRootModule({ path: 'api', imports: [{ module: PostsModule, path: 'posts' }] })
 * class AppModule {}
 */
export function restRootModule(metadata: RootModuleMetadata = {}): DualClassDecorator {
  return rootModule({ ...metadata, imports: [RestModule, ...(metadata.imports ?? [])] });
}

/** Declares a feature module of a REST application. The root chooses the stack, so this imports nothing. */
export function restModule(metadata: ModuleMetadata = {}): DualClassDecorator {
  return featureModule(metadata);
}
