import { inject, injectable } from 'mortise';
import { HttpError, PATH_PARAMS, Status } from 'mortise/rest';
import { type Post, PostsService } from './posts.service.js';

/** The post that the request's path names. Whatever injects it runs only if that post exists. */
@injectable()
export class CurrentPost {
  readonly post: Post;

  constructor(posts: PostsService, @inject(PATH_PARAMS) { postId }: { postId: string }) {
    const post = posts.find(postId);
    if (!post) throw new HttpError(Status.NOT_FOUND, `There is no post ${postId}.`);
    this.post = post;
  }
}
