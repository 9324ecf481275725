import { property, REQUIRED } from 'mortise/openapi';
import { MAX_ID } from '../api/id.js';
import { NOT_BLANK } from '../api/text.js';
import { ArticlePath } from '../articles/articles.models.js';
import { Profile } from '../profiles/profiles.models.js';

export class CommentPath extends ArticlePath {
  @property({ type: 'integer', minimum: 1, maximum: MAX_ID }) id!: number;
}

export class Comment {
  @property({ [REQUIRED]: true, type: 'integer' }) id!: number;
  @property({ [REQUIRED]: true }) createdAt!: Date;
  @property({ [REQUIRED]: true }) updatedAt!: Date;
  @property({ [REQUIRED]: true }) body!: string;
  @property({ [REQUIRED]: true }) author!: Profile;
}

export class NewComment {
  @property({ [REQUIRED]: true, ...NOT_BLANK, maxLength: 10_000, examples: ['Neat work.'] }) body!: string;
}

export class NewCommentRequest {
  @property({ [REQUIRED]: true }) comment!: NewComment;
}

export class CommentResponse {
  @property({ [REQUIRED]: true }) comment!: Comment;
}

export class CommentsResponse {
  @property({ [REQUIRED]: true }, { array: Comment }) comments!: Comment[];
}
