import { createTRPCClient, httpLink, type TRPCClient } from '@trpc/client';
import { InjectionToken } from 'mortise';
import { type ApiOf, injected, procedure, trpcModule, trpcRootModule } from 'mortise/trpc';
import type { Api, AppModule } from '../../../examples/trpc/app.module.js';

declare const client: TRPCClient<Api>;

export const title: string = (await client.posts.create.mutate({ title: 'Hello' })).title;
export const count: number = (await client.admin.stats.query()).posts;

// @ts-expect-error: a title is a string
await client.posts.create.mutate({ title: 7 });
// @ts-expect-error: the input is required
await client.posts.byId.query();
// @ts-expect-error: an id is a number
export const id: string = (await client.posts.byId.query(1)).id;
// @ts-expect-error: a router's services are not in the API
export const service: unknown = client.posts.posts;
// @ts-expect-error: no module has this name
export const absent: unknown = client.comments;

const LOCALE = new InjectionToken<string>('LOCALE');
procedure.use(injected({ locale: LOCALE })).query(({ ctx }) => {
  // @ts-expect-error: the token gives a string
  const wrong: number = ctx.locale;
  return [wrong, ctx.locale.toUpperCase(), ctx.request.ip];
});

@trpcModule()
class OuterModule {
  static readonly router = class {
    readonly ping = procedure.query(() => 1);
  };
  static readonly nested = {} as typeof AppModule.nested;
}

@trpcRootModule()
export class TransformingModule {
  static readonly nested = { outer: OuterModule };
  static readonly trpcOptions = { transformer: { serialize: String, deserialize: String } };
}

// @ts-expect-error: the server has a transformer, so the link needs one
const deep = createTRPCClient<ApiOf<typeof TransformingModule>>({ links: [httpLink({ url: '' })] });
export const numbers: number[] = [await deep.outer.ping.query(), (await deep.outer.admin.stats.query()).posts];

declare const grown: TRPCClient<ApiOf<typeof AppModule & { nested: { outer: typeof OuterModule } }>>;
export const both: number[] = [await grown.outer.ping.query(), (await grown.posts.list.query()).length];
