import { expect } from 'chai';
import { AppModule } from '../../examples/openapi/app.module.js';
import { listen } from '../support/http.js';

const signedIn = { authorization: `Basic ${btoa('demo:secret')}` };
const json = (body, headers = {}) => ({
  method: 'POST',
  headers: { 'content-type': 'application/json', ...headers },
  body: JSON.stringify(body),
});

describe('the openapi example', () => {
  it("documents its routes, with the module's options and the guard", async () => {
    const { fetch } = await listen(AppModule);

    const { paths } = await (await fetch('/openapi.json')).json();

    expect(paths).to.have.keys('/health', '/books', '/books/{id}', '/books/{id}/cover', '/books/{id}/reviews');
    expect(paths['/books'].get.tags).to.eql(['books']);
    expect(paths['/books'].get.parameters.map(({ name }) => name)).to.include('X-Trace-Id');
    expect(paths['/books'].post.security).to.have.length(1);
  });

  it('searches by converted parameters, and refuses wrong ones', async () => {
    const { fetch } = await listen(AppModule);

    const { books } = await (await fetch('/books?tags=gothic&limit=1')).json();

    expect(books.map(({ title }) => title)).to.eql(['Frankenstein']);
    expect((await fetch('/books?limit=0x10')).status).to.equal(400);
    expect((await fetch('/books/1', { headers: { 'x-trace-id': '7' } })).status).to.equal(400);
  });

  it('challenges a client without the right password', async () => {
    const { fetch } = await listen(AppModule);

    for (const headers of [{}, { authorization: `Basic ${btoa('demo:wrong')}` }]) {
      const response = await fetch('/books', json({ title: 'Emma' }, headers));
      expect(response.status).to.equal(401);
      expect(response.headers.get('www-authenticate')).to.match(/^Basic /);
    }
  });

  it('adds a book from JSON or a form, and removes one', async () => {
    const { fetch } = await listen(AppModule);
    const form = new URLSearchParams('title=Persuasion&year=1817&condition=2');

    const first = await fetch('/books', json({ title: 'Emma', id: 99, price: 5 }, signedIn));
    const second = await fetch('/books', { method: 'POST', headers: signedIn, body: form });

    expect(first.status).to.equal(201);
    expect(await first.json())
      .to.include({ id: 3, title: 'Emma' })
      .and.not.have.property('price');
    expect(await second.json()).to.include({ id: 4, year: 1817, condition: 2 });
    expect((await fetch('/books/3', { method: 'DELETE', headers: signedIn })).status).to.equal(204);
    expect((await fetch('/books/3')).status).to.equal(404);
  });

  it('takes an upload', async () => {
    const { fetch } = await listen(AppModule);
    const body = new FormData();
    body.set('image', new File(['12345'], 'cover.png'));

    const response = await fetch('/books/1/cover', { method: 'PUT', headers: signedIn, body });

    expect(await response.json()).to.eql({ name: 'cover.png', bytes: 5, back: false });
  });

  it("gives the handler Zod's output, and enforces its refinement", async () => {
    const { fetch } = await listen(AppModule);

    const accepted = await fetch('/books/1/reviews', json({ stars: 5, text: ' Good. ' }));
    const refused = await fetch('/books/1/reviews', json({ stars: 1 }));

    expect(await accepted.json()).to.eql({ stars: 5, text: 'Good.' });
    expect((await refused.json()).errors[0].message).to.contain('Say why');
  });
});
