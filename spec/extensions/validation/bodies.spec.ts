import { expect } from 'chai';
import { forwardRef } from 'mortise';
import { getContent, property, REQUIRED } from 'mortise/openapi';
import { z } from 'zod';
import { bodyOf, faultsOf, serveOne } from './support.js';

class Author {
  @property({ readOnly: true, [REQUIRED]: true }) id: number;
  @property({ [REQUIRED]: true, minLength: 2 }) name: string;
  @property({}, { array: forwardRef(() => Author) }) friends: Author[];
}

class Cat {
  @property({ [REQUIRED]: true }) lives: number;
}

class Open {
  @property({ readOnly: true }) id: number;
}

class Post {
  @property({ [REQUIRED]: true, maxLength: 5 }) title: string;
  @property({ minimum: 0 }) likes: number;
  @property() author: Author;
  @property({}, { array: [Author, Cat] }) readers: unknown[];
  @property({ additionalProperties: true }) open: Open;
  @property({ type: 'object' }) meta: object;
}

class Upload {
  @property({ [REQUIRED]: true, type: 'string', format: 'binary', maxLength: 5 }) file: File;
  @property() count: number;
}

const modelBody = (model, mediaType = 'application/json') => ({
  requestBody: { required: true, content: getContent({ mediaType, model }) },
});

describe('validation of bodies', () => {
  it('lists the faults of a small body at once, and keeps it from the handler', async () => {
    const { post, seen } = await serveOne(modelBody(Post));
    expect(await faultsOf(post({ likes: '1', author: { name: 'x', friends: [{}] } }))).to.have.members([
      'body /title is required',
      'body /likes must be number',
      'body /author/name must NOT have fewer than 2 characters',
      'body /author/friends/0/name is required',
    ]);
    expect(seen).to.have.length(0);
  });

  it('strips undeclared and readOnly properties of class models at any depth', async () => {
    const { post, seen } = await serveOne(modelBody(Post));
    await post({
      title: 'a',
      isAdmin: true,
      ['__proto__']: { isAdmin: true },
      author: { id: 1, name: 'Al', friends: [{ id: 2, name: 'Bo', x: 1 }] },
      readers: [
        { lives: 9, friends: 'unchecked' },
        { name: 'Cy', lives: 'unchecked' },
      ],
      open: { id: 1, x: 1 },
      meta: { x: 1 },
    });
    expect(seen[0].body).to.deep.equal({
      title: 'a',
      author: { name: 'Al', friends: [{ name: 'Bo' }] },
      readers: [{ lives: 9 }, { name: 'Cy' }],
      open: { x: 1 },
      meta: { x: 1 },
    });
  });

  it('hands over a body with a hand-written schema whole, and without defaults', async () => {
    const { post, seen } = await serveOne(bodyOf({ properties: { id: { readOnly: true }, n: { default: 1 } } }));
    await post({ id: 1, other: 2 });
    expect(seen[0].body).to.deep.equal({ id: 1, other: 2 });
  });

  it('converts text in JSON with coerceBody', async () => {
    const { post, seen } = await serveOne(modelBody(Post), { coerceBody: true });
    await post({ title: 'a', likes: '3' });
    expect(seen[0].body).to.deep.equal({ title: 'a', likes: 3 });
  });

  it('refuses a missing body only if it is required', async () => {
    const required = await serveOne(modelBody(Post));
    expect(await faultsOf(required.fetch('/', { method: 'POST' }))).to.deep.equal(['body  is required']);
    const optional = await serveOne({ requestBody: { ...modelBody(Post).requestBody, required: false } });
    expect((await optional.fetch('/', { method: 'POST' })).status).to.equal(200);
  });

  it('answers 415 to an undeclared media type, however the declared one is spelled', async () => {
    const { fetch } = await serveOne(bodyOf({ type: 'object' }));
    const send = (type) => fetch('/', { method: 'POST', body: '{}', headers: { 'content-type': type } });
    const refused = await send('text/plain');
    expect([refused.status, refused.headers.get('accept')]).to.deep.equal([415, 'application/json']);
    expect((await send('Application/JSON ;charset="UTF-8"')).status).to.equal(200);
  });

  it('does not let bytes evade the schema of a media range', async () => {
    const { fetch, post } = await serveOne(bodyOf({ type: 'object' }, '*/*'));
    expect((await post({})).status).to.equal(200);
    expect((await fetch('/', { method: 'POST', body: Buffer.from('x') })).status).to.equal(415);
  });

  it('checks the size of raw bytes', async () => {
    const { fetch } = await serveOne(bodyOf({ type: 'string', format: 'binary', maxLength: 2 }, 'image/*'));
    const send = (body) => fetch('/', { method: 'POST', body, headers: { 'content-type': 'image/png' } });
    expect((await send('ab')).status).to.equal(200);
    expect(await faultsOf(send('abc'))).to.deep.equal(['body  must have at most 2 bytes']);
  });

  it('warns of a schema for a media type that is not parsed', async () => {
    const { app } = await serveOne(bodyOf({ type: 'object' }, 'application/xml'));
    expect(app.live.warnings.map(({ code }) => code)).to.include('UNCHECKED_BODY');
  });

  it('takes a File, and nothing else, for a binary property', async () => {
    const { fetch, seen } = await serveOne(modelBody(Upload, 'multipart/form-data'));
    const send = (file) => {
      const body = new FormData();
      for (const [name, value] of Object.entries({ file, count: '2', other: 'x' })) body.set(name, value);
      return fetch('/', { method: 'POST', body });
    };
    await send(new File(['hello'], 'a.txt'));
    const { file, ...rest } = seen[0].body as Upload;
    expect([file.name, await file.text(), rest]).to.deep.equal(['a.txt', 'hello', { count: 2 }]);
    expect(await faultsOf(send('hello'))).to.deep.equal(['body /file must be a file']);
    expect(await faultsOf(send(new File(['hello!'], 'a')))).to.deep.equal(['body /file must have at most 5 bytes']);
  });

  it('lets Zod enforce its model, and hands over its output', async () => {
    const name = z
      .string()
      .trim()
      .refine(async (text) => Promise.resolve(text !== 'root'), 'is taken');
    const { post, seen } = await serveOne(modelBody(z.object({ name, age: z.number().default(1) })));
    await post({ name: ' al ', other: 1 });
    expect(seen[0].body).to.deep.equal({ name: 'al', age: 1 });
    expect(await faultsOf(post({ name: 'root' }))).to.deep.equal(['body /name is taken']);
  });

  it('ends the detail once, whether or not a Zod message is a sentence', async () => {
    const { post } = await serveOne(modelBody(z.string().refine(() => false, { error: ({ input }) => String(input) })));
    for (const [message, ending] of [
      ['Say why', 'Say why.'],
      ['Say why.', 'Say why.'],
      ['Why?', 'Why?'],
    ]) {
      expect((await (await post(message)).json()).detail).to.equal(`Invalid body: ${ending}`);
    }
  });

  it('lets Zod judge a large body, with or without an async refinement', async () => {
    for (const item of [z.number(), z.number().refine(() => Promise.resolve(true))]) {
      const { post, seen } = await serveOne(modelBody(z.array(item)));
      expect((await faultsOf(post(Array(5000).fill('abc'))))[0]).to.match(/^body \/0 /);
      await post(Array(5000).fill(1000));
      expect(seen.map(({ body }) => (body as number[]).length)).to.deep.equal([5000]);
    }
  });

  it('keeps a refusal short, whatever the number of faults or the length of a key', async () => {
    const { post } = await serveOne(bodyOf({ items: { type: 'number' }, additionalProperties: false }));
    expect(await faultsOf(post(Array(100_000).fill('abcdefg')))).to.deep.equal(['body /0 must be number']);
    expect(await faultsOf(post(Array(100).fill('a')))).to.have.length(20);
    expect(await (await post({ ['k'.repeat(100_000)]: 1 })).text()).to.have.length.below(700);
  });

  it('finds a repeated item among many objects, in any order of keys', async () => {
    const { post } = await serveOne(bodyOf({ uniqueItems: true }));
    const items = Array.from({ length: 30_000 }, (_, a) => ({ a, valueOf: 0 }));
    expect((await post(items)).status).to.equal(200);
    expect(await faultsOf(post([...items, { valueOf: 0, a: 7 }]))).to.deep.equal([
      'body  must not repeat an item, but items 7 and 30000 are equal',
    ]);
  });

  it('reads multipleOf in decimal', async () => {
    const { post } = await serveOne(bodyOf({ multipleOf: 0.01 }));
    expect([(await post(19.99)).status, (await post(19.991)).status]).to.deep.equal([200, 400]);
  });
});
