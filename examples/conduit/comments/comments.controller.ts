import { inject } from 'mortise';
import { JwtGuard, OptionalJwtGuard } from 'mortise/jwt';
import { oasRoute } from 'mortise/openapi';
import { controller, HTTP_BODY, PATH_PARAMS } from 'mortise/rest';
import { operation } from '../api/operation.js';
import { ArticlePath } from '../articles/articles.models.js';
import { authorOf } from '../auth/author.guard.js';
import { Viewer } from '../auth/viewer.js';
import { CommentPath, CommentResponse, CommentsResponse, NewCommentRequest } from './comments.models.js';
import { CommentsService } from './comments.service.js';

/** `ArticlesModule` mounts these routes under `:slug/comments`, which is where `slug` comes from. */
@controller({ isSingleton: true })
export class CommentsController {
  constructor(private readonly comments: CommentsService) {}

  @oasRoute('GET', '', [OptionalJwtGuard], {
    operationId: 'GetArticleComments',
    summary: "List an article's comments, oldest first",
    ...operation(401, 404).setRequiredParams('path', ArticlePath, 'slug').getResponse(CommentsResponse),
  })
  async list(@inject(PATH_PARAMS) { slug }: ArticlePath, viewer: Viewer): Promise<CommentsResponse> {
    return { comments: await this.comments.list(slug, viewer.id) };
  }

  @oasRoute('POST', '', [JwtGuard], {
    operationId: 'CreateArticleComment',
    summary: 'Comment on an article',
    ...operation(401, 404)
      .setRequiredParams('path', ArticlePath, 'slug')
      .setRequestBody(NewCommentRequest)
      .getResponse(CommentResponse),
  })
  async add(
    @inject(PATH_PARAMS) { slug }: ArticlePath,
    @inject(HTTP_BODY) { comment }: NewCommentRequest,
    viewer: Viewer,
  ): Promise<CommentResponse> {
    return { comment: await this.comments.add(slug, comment, viewer.userId) };
  }

  @oasRoute('DELETE', ':id', [JwtGuard, authorOf('comment')], {
    operationId: 'DeleteArticleComment',
    summary: 'Delete your comment',
    ...operation(401, 403, 404).setRequiredParams('path', CommentPath, 'slug', 'id').getNoContentResponse(),
  })
  remove(@inject(PATH_PARAMS) { id }: CommentPath): Promise<void> {
    return this.comments.remove(id);
  }
}
