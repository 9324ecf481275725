import { injectable } from 'mortise';
import { procedure, trpcModule } from 'mortise/trpc';
import { PostStore } from '../posts/post.store.js';

@injectable()
export class AdminRouter {
  constructor(private readonly posts: PostStore) {}

  readonly stats = procedure.query(() => ({ posts: this.posts.all().length }));
}

@trpcModule()
export class AdminModule {
  static readonly router = AdminRouter;
}
