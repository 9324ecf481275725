import { injectable } from 'mortise';

export interface Post {
  readonly id: number;
  readonly title: string;
  readonly author: string;
}

@injectable()
export class PostStore {
  readonly #posts: Post[] = [];

  all(): readonly Post[] {
    return this.#posts;
  }

  add(title: string, author: string): Post {
    const post = { id: this.#posts.length + 1, title, author };
    this.#posts.push(post);
    return post;
  }
}
