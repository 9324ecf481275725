// One API in two frameworks, as source files: resources of five routes, each with its handler and one call.
const ROUTES_PER_RESOURCE = 5;

const resources = (routes) => Array.from({ length: routes / ROUTES_PER_RESOURCE }, (_, n) => n);

/** A property is named after the resource, so that the compiler cannot reuse one resource's types for another. */
const models = (n) => `
import { z } from 'zod';
const Id = z.object({ id: z.coerce.number<number>() });
const Page = z.object({ search${n}: z.string(), tag: z.string().optional() });
const Draft = z.object({ title${n}: z.string(), tags: z.array(z.string()) });
const Changes = z.object({ title${n}: z.string().optional() });
const Item = z.object({ id: z.number(), title${n}: z.string(), tags: z.array(z.string()) });
declare function find(id: number | string): z.output<typeof Item> | undefined;`;

export function mortiseFiles(routes) {
  const resource = (n) => `${models(n)}
import { answer, contract, type Input } from 'mortise/contract';
import { controller } from 'mortise/routing';
import { implement } from 'mortise/validation';
import { call, Missing } from './client.js';

export const list = contract({ method: 'GET', path: 'items${n}', query: Page, responses: { 200: z.array(Item) } });
export const read = contract({ method: 'GET', path: 'items${n}/:id', params: Id, responses: { 200: Item, 404: Missing } });
export const create = contract({ method: 'POST', path: 'items${n}', body: Draft, responses: { 201: Item } });
export const update = contract({
  method: 'PATCH', path: 'items${n}/:id', params: Id, body: Changes, responses: { 200: Item, 404: Missing },
});
export const remove = contract({ method: 'DELETE', path: 'items${n}/:id', params: Id, responses: { 204: null } });

@controller()
export class Items {
  @implement(list) list({ query }: Input<typeof list>) { return [find(query.search${n})!]; }
  @implement(read) read({ params }: Input<typeof read>) { return find(params.id) ?? answer(404, { reason: 'None.' }); }
  @implement(create) create({ body }: Input<typeof create>) { return { id: 1, ...body }; }
  @implement(update) update({ params, body }: Input<typeof update>) {
    const item = find(params.id);
    return item ? { ...item, ...body } : answer(404, { reason: 'None.' });
  }
  @implement(remove) remove({ params }: Input<typeof remove>) { find(params.id); }
}

export async function use(): Promise<(string | number)[]> {
  const listed = await call(list, { query: { search${n}: 'a' } });
  const one = await call(read, { params: { id: 1 } });
  const made = await call(create, { body: { title${n}: 'a', tags: [] } });
  const changed = await call(update, { params: { id: 1 }, body: { title${n}: 'b' } });
  const removed = await call(remove, { params: { id: 1 } });
  // @ts-expect-error
  made.body.nothing;
  return [
    listed.body[0].title${n},
    one.status === 200 ? one.body.title${n} : one.body.reason,
    made.body.id,
    changed.status === 200 ? changed.body.title${n} : changed.body.reason,
    removed.status,
  ];
}`;
  const client = `
import { createClient } from 'mortise/contract';
import { z } from 'zod';
export const Missing = z.object({ reason: z.string() });
export const call = createClient({ baseUrl: '/' });`;
  return filesOf(routes, resource, client);
}

/** Each resource is an application of its own, joined with `route`, as Hono's manual advises for a large API. */
export function honoFiles(routes) {
  const resource = (n) => `${models(n)}
import { zValidator } from '@hono/zod-validator';
import { Hono } from 'hono';
import { client } from './client.js';

export const items = new Hono()
  .get('/', zValidator('query', Page), (c) => c.json([find(c.req.valid('query').search${n})!], 200))
  .get('/:id', zValidator('param', Id), (c) => {
    const item = find(c.req.valid('param').id);
    return item ? c.json(item, 200) : c.json({ reason: 'None.' }, 404);
  })
  .post('/', zValidator('json', Draft), (c) => c.json({ id: 1, ...c.req.valid('json') }, 201))
  .patch('/:id', zValidator('param', Id), zValidator('json', Changes), (c) => {
    const item = find(c.req.valid('param').id);
    return item ? c.json({ ...item, ...c.req.valid('json') }, 200) : c.json({ reason: 'None.' }, 404);
  })
  .delete('/:id', zValidator('param', Id), (c) => { find(c.req.valid('param').id); return c.body(null, 204); });

export async function use(): Promise<(string | number)[]> {
  const listed = await client.items${n}.$get({ query: { search${n}: 'a' } });
  const one = await client.items${n}[':id'].$get({ param: { id: '1' } });
  const made = await client.items${n}.$post({ json: { title${n}: 'a', tags: [] } });
  const changed = await client.items${n}[':id'].$patch({ param: { id: '1' }, json: { title${n}: 'b' } });
  const removed = await client.items${n}[':id'].$delete({ param: { id: '1' } });
  if (listed.status !== 200 || made.status !== 201) return [];
  // @ts-expect-error
  (await made.json()).nothing;
  return [
    (await listed.json())[0].title${n},
    one.status === 200 ? (await one.json()).title${n} : one.status === 404 ? (await one.json()).reason : '',
    (await made.json()).id,
    changed.status === 200 ? (await changed.json()).title${n} : changed.status === 404 ? (await changed.json()).reason : '',
    removed.status,
  ];
}`;
  const all = resources(routes);
  const client = `
import { Hono } from 'hono';
import { hc } from 'hono/client';
${all.map((n) => `import { items as items${n} } from './items${n}.js';`).join('\n')}
const app = new Hono()${all.map((n) => `.route('/items${n}', items${n})`).join('\n')};
export const client = hc<typeof app>('/');`;
  return filesOf(routes, resource, client);
}

function filesOf(routes, resource, client) {
  return { ...Object.fromEntries(resources(routes).map((n) => [`items${n}.ts`, resource(n)])), 'client.ts': client };
}
