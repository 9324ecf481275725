import { expect } from 'chai';
import { bodyOf, faultsOf, serveOne } from './support.js';

export const [integer, number, boolean, string] = ['integer', 'number', 'boolean', 'string'].map((type) => ({ type }));
export const binary = { type: 'string', format: 'binary' };
export const arrayOf = (items) => ({ type: 'array', items });
export const objectOf = (properties, more = {}) => ({ type: 'object', properties, ...more });

export const FORM = 'application/x-www-form-urlencoded';
export const MULTIPART = 'multipart/form-data';

/** Serves one operation. The function that it gives resolves to what `pick` saw in the handler, or to the faults. */
export async function serveValues(operation, pick, options = {}) {
  const { fetch, seen } = await serveOne(operation, options);
  return async (init: RequestInit, search = '') => {
    const answer = await fetch(`/${search}`, { method: 'POST', ...init });
    if (answer.status === 400) return { faults: await faultsOf(answer) };
    expect(answer.status, await answer.text()).to.equal(200);
    return pick(seen.at(-1));
  };
}

export async function serveJson(schema, options = {}) {
  const send = await serveValues(bodyOf(schema), (ctx) => ctx.body, options);
  return (body: string) => send({ body, headers: { 'content-type': 'application/json' } });
}

export async function serveQuery(parameters) {
  const operation = { parameters: parameters.map((parameter) => ({ in: 'query', ...parameter })) };
  const send = await serveValues(operation, (ctx) => ({ ...ctx.queryParams }));
  return (search: string) => send({}, `?${search}`);
}

export function toFormData(entries: Iterable<[string, string | Blob]>): FormData {
  const form = new FormData();
  for (const [name, value] of entries) form.append(name, value);
  return form;
}

/** Takes fields as a query string, sends them in both encodings, and expects one result of the two. */
export async function serveForm(schema) {
  const content = { [FORM]: { schema }, [MULTIPART]: { schema } };
  const send = await serveValues({ requestBody: { content } }, (ctx) => ({ ...ctx.body }));
  return async (text: string) => {
    const result = await send({ body: new URLSearchParams(text) });
    expect(await send({ body: toFormData(new URLSearchParams(text)) }), `${text} as multipart`).to.eql(result);
    return result;
  };
}

/** Expects exactly one fault, and that it matches. */
export function expectFault(result, pattern: RegExp) {
  expect(result.faults, `the faults, for ${String(pattern)}`).to.have.length(1);
  expect(result.faults[0]).to.match(pattern);
}
