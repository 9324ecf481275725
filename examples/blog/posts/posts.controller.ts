import { controller, route } from 'mortise/rest';
import { CurrentPost } from './current-post.js';
import { type Post, PostsService } from './posts.service.js';

@controller()
export class PostsController {
  @route('GET')
  list(posts: PostsService): readonly Post[] {
    return posts.list();
  }

  @route('GET', ':postId')
  read({ post }: CurrentPost): Post {
    return post;
  }
}
