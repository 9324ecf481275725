import { trpcModule } from 'mortise/trpc';
import { AuthModule } from '../auth/auth.module.js';
import { PostStore } from './post.store.js';
import { PostsRouter } from './posts.router.js';

@trpcModule({ imports: [AuthModule], providersPerApp: [PostStore] })
export class PostsModule {
  static readonly router = PostsRouter;
}
