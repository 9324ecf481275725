import { type ApiOf, trpcRootModule } from 'mortise/trpc';
import { AdminModule } from './admin/admin.module.js';
import { AuthModule } from './auth/auth.module.js';
import { SignedIn } from './auth/signed-in.guard.js';
import { PostsModule } from './posts/posts.module.js';

@trpcRootModule({ imports: [AuthModule] })
export class AppModule {
  static readonly nested = { posts: PostsModule, admin: { module: AdminModule, guards: [SignedIn] } };
}

/** All that a client imports. */
export type Api = ApiOf<typeof AppModule>;
