import {
  type Class,
  createDecorator,
  featureModule,
  type ModuleMetadata,
  rootModule,
  type RootModuleMetadata,
} from 'mortise';
import { GUARDS, GuardsModule } from 'mortise/guards';
import { shippedBy } from 'mortise/kit';
import { LoggerModule } from 'mortise/logger';
import { ROUTER, ROUTES, RoutingModule } from 'mortise/routing';
import type { ApiMembers } from './api.js';
import { withNested } from './declaration.js';
import { TrpcExtension, TrpcRoutesExtension } from './trpc.extension.js';

type ApiDecorator = <Type extends Class>(type: Type & ApiMembers) => void;

/** Serves the procedures. `@trpcRootModule()` imports it for you. */
@shippedBy('mortise')
@featureModule({
  imports: [LoggerModule, RoutingModule, GuardsModule],
  extensions: [
    { extension: TrpcRoutesExtension, group: ROUTES },
    { extension: TrpcExtension, after: [ROUTES], before: [GUARDS, ROUTER] },
  ],
  defines: { importKeys: ['namespace'] },
})
export class TrpcModule {}

/**
 * Declares a root module that serves tRPC at `/trpc`. To serve REST beside it, import `RestModule`.
 *
 * @example
 * \@trpcRootModule()
 * class AppModule {
 *   static readonly nested = { posts: PostsModule, admin: { module: AdminModule, guards: [SignedIn] } };
 * }
 */
export function trpcRootModule(metadata: RootModuleMetadata = {}): ApiDecorator {
  return createDecorator(({ type }) => {
    rootModule(withNested(type, { ...metadata, imports: [LoggerModule, TrpcModule, ...(metadata.imports ?? [])] }))(
      type,
    );
  });
}

/**
 * Declares a module whose `static router` holds its procedures, and whose `static nested` names the modules under it.
 *
 * @example
 * \@trpcModule({ providersPerMod: [PostStore] })
 * class PostsModule {
 *   static readonly router = PostsRouter;
 *   static readonly nested = { comments: CommentsModule };
 * }
 */
export function trpcModule(metadata: ModuleMetadata = {}): ApiDecorator {
  return createDecorator(({ type }) => void featureModule(withNested(type, metadata))(type));
}
