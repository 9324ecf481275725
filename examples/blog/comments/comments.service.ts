import { injectable } from 'mortise';

export interface Comment {
  readonly id: string;
  readonly postId: string;
  readonly text: string;
}

@injectable()
export class CommentsService {
  readonly #comments: Comment[] = [{ id: '1', postId: '1', text: 'Sharpen the chisel first.' }];

  list(postId: string): Comment[] {
    return this.#comments.filter((comment) => comment.postId === postId);
  }

  find(postId: string, id: string): Comment | undefined {
    return this.list(postId).find((comment) => comment.id === id);
  }

  add(postId: string, text: string): Comment {
    const comment = { id: String(this.#comments.length + 1), postId, text };
    this.#comments.push(comment);
    return comment;
  }
}
