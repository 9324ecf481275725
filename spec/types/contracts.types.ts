import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { answer, contract, createClient, type Input, type Output } from 'mortise/contract';
import { property } from 'mortise/openapi';
import { implement } from 'mortise/validation';
import * as v from 'valibot';
import { z } from 'zod';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): { is<Expected>(isSame: Same<Actual, Expected>): void };

const Post = z.object({
  id: z.number(),
  title: z.string(),
  at: z.date(),
  author: z.object({ name: z.string() }),
  tags: z.array(z.string()).optional(),
});
declare const post: z.output<typeof Post>;

const readPost = contract({
  method: 'GET',
  path: 'posts/:id',
  params: z.object({ id: z.number() }),
  responses: { 200: Post, 404: z.object({ reason: z.string() }) },
});
const createPost = contract({
  method: 'POST',
  path: 'posts',
  headers: z.object({ 'x-key': z.string() }),
  body: z.object({ title: z.string(), tags: z.string().transform((text) => text.split(',')) }),
  responses: { 202: null, 201: z.object({ state: z.enum(['draft', 'live']) }) },
});
const listPosts = contract({
  method: 'GET',
  path: 'posts',
  query: z.object({ page: z.number().default(1) }),
  responses: { 200: [Post] },
});
const removePost = contract({ method: 'DELETE', path: 'posts/:id', responses: { 204: null } });
const anything = contract({ method: 'GET', path: 'anything', responses: { 200: z.unknown() } });
const moved = contract({ method: 'GET', path: 'old', responses: { 301: null } });
const Pet = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('cat'), lives: z.number() }),
  z.object({ kind: z.literal('dog'), breed: z.string() }),
]);
const readPet = contract({ method: 'GET', path: 'pet', responses: { 200: Pet } });
const watch = contract({ method: 'GET', path: 'watch', responses: { 200: { events: z.object({ at: z.date() }) } } });
const convert = contract({
  method: 'POST',
  path: 'convert',
  body: { bytes: 'image/*' },
  responses: { 200: { bytes: 'application/pdf' } },
});
const upload = contract({
  method: 'POST',
  path: 'photos',
  mediaType: 'multipart/form-data',
  body: z.object({ photo: z.file() }),
  responses: { 204: null },
});

class Note {
  @property({ type: 'string' }) text!: string;
  @property({}, { model: Date }) due?: Date;

  shout(): string {
    return this.text.toUpperCase();
  }
}
const ValibotNote = toStandardJsonSchema(v.object({ text: v.string() }));
const ArkNote = type({ text: 'string' });
const byClass = contract({ method: 'PUT', path: 'note', body: Note, responses: { 200: Note } });
const byValibot = contract({ method: 'PUT', path: 'note', body: ValibotNote, responses: { 200: ValibotNote } });
const byArkType = contract({ method: 'PUT', path: 'note', body: ArkNote, responses: { 200: ArkNote } });

type Nested = string | Nested[];
declare class Tree {
  at: Date;
  labels: Nested;
  children: Tree[];
}
const readTree = contract({ method: 'GET', path: 'tree', responses: { 200: Tree } });

class Posts {
  declare readonly find: (id: number) => typeof post | undefined;
}
class Mailer {
  declare readonly send: () => void;
}

export class RightHandlers {
  @implement(readPost, { deps: [Posts] })
  async read({ params }: Input<typeof readPost>, posts: Posts) {
    return posts.find(params.id) ?? answer(404, { reason: 'No such post.' });
  }

  @implement(createPost)
  create({ body, headers }: Input<typeof createPost>): Output<typeof createPost> {
    typeOf(body.tags).is<string[]>(true);
    return headers['x-key'] ? { state: 'draft' } : answer(202);
  }

  @implement(listPosts)
  list({ query }: Input<typeof listPosts>) {
    typeOf(query.page).is<number>(true);
    return [{ ...post, secret: 'is removed by shaping' }];
  }

  @implement(removePost)
  remove({ params }: Input<typeof removePost>): void {
    typeOf(params).is<{ id: string }>(true);
  }

  @implement(readTree)
  tree() {
    return new Tree();
  }

  @implement(moved)
  redirect() {
    return answer(301);
  }

  @implement(anything)
  unknown(): unknown {
    return 1;
  }

  @implement(readPet)
  fails(): never {
    throw new Error('No pets.');
  }

  @implement(watch)
  async *watch() {
    yield { id: 1, data: { at: new Date() } };
  }

  @implement(convert)
  convert({ body }: Input<typeof convert>) {
    return body.subarray(1);
  }

  @implement(byClass)
  byClass({ body }: Input<typeof byClass>) {
    typeOf(body).is<{ text: string; due?: Date }>(true);
    return body;
  }

  @implement(byValibot)
  byValibot({ body }: Input<typeof byValibot>) {
    return { text: body.text.trim() };
  }

  @implement(byArkType)
  byArkType({ body }: Input<typeof byArkType>) {
    return { text: body.text.trim() };
  }
}

export class WrongInputs {
  @implement(readPost)
  misspelt({ params }: Input<typeof readPost>) {
    // @ts-expect-error 'idd' does not exist
    return { ...post, id: Number(params.idd) };
  }

  @implement(readPost)
  // @ts-expect-error 'body' does not exist
  undeclaredPart({ body: _body }: Input<typeof readPost>) {
    return post;
  }

  // @ts-expect-error input.params.idd is missing
  @implement(readPost)
  misspeltByHand(_input: { params: { idd: number } }) {
    return post;
  }

  // @ts-expect-error input.body.title is string, where number is expected
  @implement(createPost)
  mistyped(_input: { body: { title: number } }) {
    return answer(202);
  }

  // @ts-expect-error input.query is missing
  @implement(readPost)
  ofAnotherContract(_input: Input<typeof listPosts>) {
    return post;
  }

  // @ts-expect-error deps[0] does not fit its parameter
  @implement(readPost, { deps: [Mailer] })
  wrongDependency(_input: Input<typeof readPost>, _posts: Posts) {
    return post;
  }

  // @ts-expect-error deps[1] is missing
  @implement(readPost, { deps: [Posts] })
  missingDependency(_input: Input<typeof readPost>, _posts: Posts, _mailer: Mailer) {
    return post;
  }

  // @ts-expect-error belongs on a method
  @implement(readPost)
  notAMethod = 1;
}

export class WrongAnswers {
  // @ts-expect-error body.title is number, where string is expected
  @implement(readPost)
  mistyped() {
    return { ...post, title: 1 };
  }

  // @ts-expect-error body.author.name is missing
  @implement(readPost)
  async lacking() {
    return { ...post, author: { nmae: 'Ada' } };
  }

  // @ts-expect-error body[].tags[] is number, where string is expected
  @implement(listPosts)
  inAList() {
    return [{ ...post, tags: [1] }];
  }

  // @ts-expect-error body.children[].at is missing
  @implement(readTree)
  inARecursiveModel() {
    return { ...new Tree(), children: [{ labels: '', children: [] }] };
  }

  // @ts-expect-error body is undefined, where an object is expected
  @implement(readPost)
  maybeNothing() {
    return new Posts().find(1);
  }

  // @ts-expect-error body is an object, where undefined is expected
  @implement(removePost)
  bodyForNone() {
    return post;
  }

  // @ts-expect-error body.state is string, where 'draft' is expected
  @implement(createPost)
  widened() {
    return { state: 'draft' };
  }

  // @ts-expect-error body.lives is string, where number is expected
  @implement(readPet)
  inAUnion() {
    return { kind: 'cat' as const, lives: 'nine' };
  }

  // @ts-expect-error status 403 is not in the contract
  @implement(readPost)
  undeclaredStatus({ params }: Input<typeof readPost>) {
    return params.id ? post : answer(403, { reason: 'No.' });
  }

  // @ts-expect-error status 403 is not in the contract
  @implement(anything)
  undeclaredBesideAnything() {
    return answer(403);
  }

  // @ts-expect-error answer(404).body.reason is missing
  @implement(readPost)
  ofAnotherStatus() {
    return answer(404, post);
  }

  // @ts-expect-error the contract has no 2xx status
  @implement(moved)
  noSuccess(): void {}

  // @ts-expect-error body[].data.at is string, where Date is expected
  @implement(watch)
  async *wrongEvent() {
    yield { data: { at: 'noon' } };
  }

  // @ts-expect-error body is an object
  @implement(convert)
  jsonForBytes() {
    return post;
  }

  // @ts-expect-error body.text is number
  @implement(byClass)
  byClass() {
    return { text: 1 };
  }

  // @ts-expect-error body.text is number
  @implement(byValibot)
  byValibot() {
    return { text: 1 };
  }

  // @ts-expect-error body.text is number
  @implement(byArkType)
  byArkType() {
    return { text: 1 };
  }
}

const responses = { 204: null };
// @ts-expect-error the path lacks :idd
contract({ method: 'GET', path: 'posts/:id', params: z.object({ idd: z.number() }), responses });
// @ts-expect-error params lacks :line
contract({ method: 'GET', path: ':id/:line', params: z.object({ id: z.number() }), responses });
// @ts-expect-error the path lacks :text
contract({ method: 'GET', path: 'notes/:due', params: Note, responses });
// @ts-expect-error qeury is not a key
contract({ method: 'GET', path: 'posts', qeury: Post, responses });
// @ts-expect-error GET has no body
contract({ method: 'GET', path: 'posts', body: Post, responses });
// @ts-expect-error 2XX is not a status
contract({ method: 'GET', path: 'posts', responses: { 404: null, '2XX': Post } });
// @ts-expect-error 'StandardModel'
contract({ method: 'PUT', path: 'note', body: v.object({}), responses });

export const mixed = contract({ method: 'GET', path: '/v:1/:post-id/:a...:b/:c:do/:d::e.json/*rest', responses });
declare const names: keyof Input<typeof mixed>['params'];
typeOf(names).is<'post-id' | 'a' | 'b' | 'c' | 'd' | 'e' | 'rest'>(true);

function resource<Model extends z.ZodObject>(name: string, model: Model) {
  const params = z.object({ id: z.number() });
  return contract({ method: 'PUT', path: `${name}/:id`, params, body: model, responses: { 200: model } });
}

const call = createClient({ baseUrl: '/api' });

export async function rightCalls(signal: AbortSignal): Promise<void> {
  const result = await call(readPost, { params: { id: 7 }, headers: { authorization: 'Bearer x' }, signal });
  typeOf(result.status).is<200 | 404>(true);
  if (result.status === 200) typeOf(result.body.at).is<string>(true);
  else typeOf(result.body).is<{ reason: string }>(true);

  typeOf((await call(listPosts)).body[0]!.tags).is<string[] | undefined>(true);
  typeOf((await call(removePost, { params: { id: '7' } })).body).is<undefined>(true);
  typeOf((await call(anything)).body).is<unknown>(true);
  typeOf((await call(convert, { body: new Uint8Array() })).body).is<Blob>(true);
  typeOf((await call(byClass, { body: { text: '', due: new Date() } })).body.due).is<string | undefined>(true);
  typeOf((await call(byValibot, { body: { text: '' } })).body).is<{ text: string }>(true);
  typeOf((await call(byArkType, { body: { text: '' } })).body).is<{ text: string }>(true);
  for await (const { data } of (await call(watch)).body) typeOf(data).is<{ at: string }>(true);
  await call(createPost, { headers: { 'x-key': 'k' }, body: { title: 'Hello', tags: 'a,b' } });
  await call(upload, { body: { photo: new File([], 'cat.png') } });

  const saved = await call(resource('posts', Post), { params: { id: 7 }, body: post });
  typeOf(saved.body.title).is<string>(true);

  const json = contract({ method: 'PUT', path: 'json', body: z.json(), responses: { 200: z.object({ a: z.json() }) } });
  await call(json, { body: JSON.stringify((await call(json, { body: [1] })).body.a) });
  const pair = contract({ method: 'GET', path: 'pair', responses: { 200: z.tuple([z.date(), z.number()]) } });
  typeOf((await call(pair)).body).is<[string, number]>(true);
  typeOf((await call(readTree)).body.children[0]!.children[0]!.at).is<string>(true);
  typeOf((await call(contract({ method: 'HEAD', path: 'a', responses: { 200: Post } }))).body).is<undefined>(true);

  const count = contract({ method: 'GET', path: 'count', responses: { 200: z.bigint() } });
  typeOf((await call(count)).body).is<number | bigint>(true);
}

export async function wrongCalls(): Promise<void> {
  // @ts-expect-error 'idd' does not exist
  await call(readPost, { params: { idd: 7 } });
  // @ts-expect-error 'string' is not assignable to type 'number'
  await call(readPost, { params: { id: '7' } });
  // @ts-expect-error 'params' is missing
  await call(readPost, {});
  // @ts-expect-error Expected 2 arguments
  await call(removePost);
  // @ts-expect-error 'pgae' does not exist
  await call(listPosts, { query: { pgae: 2 } });
  // @ts-expect-error not assignable to type 'undefined'
  await call(listPosts, { body: { title: 'Hello' } });
  // @ts-expect-error 'headers' is missing
  await call(createPost, { body: { title: 'Hello', tags: '' } });
  // @ts-expect-error 'title' is missing
  await call(createPost, { headers: { 'x-key': 'k' }, body: { tags: '' } });
  // @ts-expect-error File
  await call(upload, { body: { photo: 'cat.png' } });

  const result = await call(readPost, { params: { id: 7 } });
  // @ts-expect-error 'title' does not exist
  console.log(result.body.title);
  // @ts-expect-error '500' have no overlap
  console.log(result.status === 500);
  // @ts-expect-error 'getTime' does not exist
  if (result.status === 200) result.body.at.getTime();
}
