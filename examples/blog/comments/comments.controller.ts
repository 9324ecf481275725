import { inject } from 'mortise';
import { controller, HTTP_BODY, HttpError, PATH_PARAMS, Res, route, Status } from 'mortise/rest';
import { CurrentPost } from '../posts/current-post.js';
import { type Comment, CommentsService } from './comments.service.js';

@controller()
export class CommentsController {
  constructor(
    private readonly comments: CommentsService,
    private readonly current: CurrentPost,
  ) {}

  @route('GET')
  list(): Comment[] {
    return this.comments.list(this.current.post.id);
  }

  @route('GET', ':commentId')
  read(@inject(PATH_PARAMS) { commentId }: { commentId: string }): Comment {
    const comment = this.comments.find(this.current.post.id, commentId);
    if (!comment) throw new HttpError(Status.NOT_FOUND, `This post has no comment ${commentId}.`);
    return comment;
  }

  @route('POST')
  add(@inject(HTTP_BODY) body: { text?: unknown } | undefined, res: Res): Comment {
    const text = body?.text;
    if (typeof text !== 'string' || text.trim() === '') {
      throw new HttpError(Status.BAD_REQUEST, 'A comment needs a "text" that is not empty.');
    }
    res.setStatus(Status.CREATED);
    return this.comments.add(this.current.post.id, text);
  }
}
