import { restModule } from 'mortise/rest';
import { CommentsModule } from '../comments/comments.module.js';
import { PostsController } from './posts.controller.js';
import { PostsDataModule } from './posts-data.module.js';

@restModule({
  imports: [PostsDataModule, { module: CommentsModule, path: ':postId/comments' }],
  controllers: [PostsController],
})
export class PostsModule {}
