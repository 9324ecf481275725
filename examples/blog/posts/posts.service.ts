import { injectable } from 'mortise';

export interface Post {
  readonly id: string;
  readonly title: string;
}

@injectable()
export class PostsService {
  readonly #posts: Post[] = [
    { id: '1', title: 'Cutting a mortise' },
    { id: '2', title: 'Fitting the tenon' },
  ];

  list(): readonly Post[] {
    return this.#posts;
  }

  find(id: string): Post | undefined {
    return this.#posts.find((post) => post.id === id);
  }
}
