import { TRPCError } from '@trpc/server';
import { injectable } from 'mortise';
import { guarded, injected, procedure } from 'mortise/trpc';
import { z } from 'zod';
import { Session } from '../auth/session.js';
import { SignedIn } from '../auth/signed-in.guard.js';
import { type Post, PostStore } from './post.store.js';

@injectable()
export class PostsRouter {
  constructor(private readonly posts: PostStore) {}

  readonly list = procedure.query(() => this.posts.all());

  readonly byId = procedure.input(z.number().int()).query(({ input }): Post => {
    const post = this.posts.all().find(({ id }) => id === input);
    if (!post) throw new TRPCError({ code: 'NOT_FOUND', message: `There is no post ${input}.` });
    return post;
  });

  readonly create = procedure
    .use(guarded(SignedIn))
    .use(injected({ session: Session }))
    .input(z.object({ title: z.string().min(1) }))
    .mutation(({ ctx, input }) => this.posts.add(input.title, ctx.session.user!));
}
