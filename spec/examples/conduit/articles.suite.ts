import { expect } from 'chai';
import sinon from 'sinon';
import { comments } from '../../../examples/conduit/database/schema.js';
import { type Client, freshConduit, nobody, startConduit } from './conduit.js';

const pathOf = ({ slug }) => `/articles/${encodeURIComponent(slug)}`;

describe('Conduit: articles', () => {
  let db, ada: Client, bob: Client;
  before(startConduit);
  beforeEach(async () => ({ db, ada, bob } = await freshConduit()));
  afterEach(() => sinon.restore());

  it('publishes, changes and deletes an article', async () => {
    const first = await ada.publish('Cutting a mortise', { tagList: ['wood', 'chisel', 'wood'] });
    expect(first).to.deep.include({ body: 'At length', tagList: ['chisel', 'wood'], favoritesCount: 0 });
    expect((await nobody.gets(200, `GET ${pathOf(first)}`)).article).to.eql(first);

    const { article: edited } = await ada.gets(200, `PUT ${pathOf(first)}`, { article: { body: 'Better' } });
    expect(edited).to.eql({ ...first, body: 'Better', updatedAt: edited.updatedAt });
    const { article } = await ada.gets(200, `PUT ${pathOf(first)}`, { article: { title: 'Tenons', tagList: [] } });
    expect(article.slug).to.match(/^tenons/);
    expect(article.tagList).to.eql([]);

    await bob.gets(200, `POST ${pathOf(article)}/comments`, { comment: { body: 'Neat' } });
    await ada.gets(204, `DELETE ${pathOf(article)}`);
    await nobody.isRefused(404, `GET ${pathOf(article)}`);
    expect(await db.$count(comments)).to.equal(0);
  });

  it('gives equal, non-ASCII and awkward titles each an address of its own', async () => {
    const titles = ['Same', 'Same', 'ほぞ継ぎ', 'Шип и паз', '🪚', 'Feed', 'a/b?c#d 100%', "'; --"];
    const published = await Promise.all(titles.map((title) => ada.publish(title)));
    expect(new Set(published.map(({ slug }) => slug)).size).to.equal(titles.length);
    const read = await Promise.all(published.map((article) => nobody.gets(200, `GET ${pathOf(article)}`)));
    expect(read.map(({ article }) => article.title)).to.eql(titles);
  });

  it("keeps a user from changing another's article", async () => {
    const article = await ada.publish('Mine');
    await bob.isRefused(403, `PUT ${pathOf(article)}`, { article: { body: 'Theirs' } });
    await bob.isRefused(403, `DELETE ${pathOf(article)}`);
    await bob.isRefused(404, 'DELETE /articles/absent');
    expect((await ada.gets(200, `GET ${pathOf(article)}`)).article).to.eql(article);
  });

  it('counts a favorite once, and shows it to its owner alone', async () => {
    const path = pathOf(await ada.publish('Liked'));
    await bob.gets(200, `POST ${path}/favorite`);
    expect((await bob.gets(200, `POST ${path}/favorite`)).article).to.include({ favorited: true, favoritesCount: 1 });
    expect((await ada.gets(200, `GET ${path}`)).article).to.include({ favorited: false, favoritesCount: 1 });
    const { article } = await bob.gets(200, `DELETE ${path}/favorite`);
    expect(article).to.include({ favorited: false, favoritesCount: 0 });
    await bob.isRefused(404, 'POST /articles/absent/favorite');
  });

  it('adds and lists comments, and deletes one for its author under its own article', async () => {
    const [path, other] = [pathOf(await ada.publish('One')), pathOf(await ada.publish('Other'))];
    const { comment } = await bob.gets(200, `POST ${path}/comments`, { comment: { body: 'Neat' } });
    expect(comment).to.nested.include({ body: 'Neat', 'author.username': 'bob' });
    await ada.isRefused(403, `DELETE ${path}/comments/${comment.id}`);
    await bob.isRefused(404, `DELETE ${other}/comments/${comment.id}`);
    for (const id of ['x', '-1', '99999999999']) await bob.isRefused(404, `DELETE ${path}/comments/${id}`);
    expect(await nobody.gets(200, `GET ${path}/comments`)).to.eql({ comments: [comment] });
    await bob.gets(204, `DELETE ${path}/comments/${comment.id}`);
    expect(await nobody.gets(200, `GET ${path}/comments`)).to.eql({ comments: [] });
    await nobody.isRefused(404, 'GET /articles/absent/comments');
  });

  it('lists newest first, by page, tag, author and favorite, and lists the tags', async () => {
    const first = await ada.publish('1', { tagList: ['oak', '木'] });
    const second = await bob.publish('2', { tagList: ['oak'] });
    await ada.publish('3');
    for (const article of [first, second]) await bob.gets(200, `POST ${pathOf(article)}/favorite`);
    for (const [search, expected, total = expected.length] of [
      ['', '321'],
      ['limit=1&offset=1', '2', 3],
      ['offset=9', '', 3],
      ['tag=oak', '21'],
      ['tag=oak&limit=1&offset=1', '1', 2],
      ['tag=%E6%9C%A8', '1'],
      ['author=ada', '31'],
      ['favorited=bob', '21'],
      ['tag=oak&author=ada&favorited=bob', '1'],
      ['author=who', ''],
      ['favorited=who', ''],
    ]) {
      const { articles, articlesCount } = await nobody.gets(200, `GET /articles?${search}`);
      expect([articles.map(({ title }) => title).join(''), articlesCount], search).to.eql([expected, total]);
    }
    expect(await nobody.gets(200, 'GET /tags')).to.eql({ tags: ['oak', '木'] });
  });

  it('feeds a user the articles of those they follow', async () => {
    for (const title of ['1', '2', '3']) await ada.publish(title);
    await bob.publish('own');
    expect(await bob.titles('/articles/feed')).to.eql([]);
    await bob.gets(200, 'POST /profiles/ada/follow');
    expect(await bob.titles('/articles/feed')).to.eql(['3', '2', '1']);
    const page = await bob.gets(200, 'GET /articles/feed?limit=1&offset=2');
    expect(page).to.nested.include({
      'articles[0].title': '1',
      'articles[0].author.following': true,
      articlesCount: 3,
    });
  });

  it('makes as many queries for a list of ten as for a list of one', async () => {
    await bob.gets(200, 'POST /profiles/ada/follow');
    for (let count = 0; count < 10; count++) await ada.publish('Many', { tagList: ['oak', `tag ${count}`] });
    const query = sinon.spy(db.$client, 'query');
    for (const list of ['/articles?', '/articles?tag=oak&author=ada&', '/articles/feed?']) {
      for (const limit of [1, 10]) {
        query.resetHistory();
        expect(await bob.titles(`${list}limit=${limit}`)).to.have.length(limit);
        // The viewer, the page's ids, its details and the total.
        expect(query.callCount, list).to.equal(4);
      }
    }
  });

  it('refuses a silly limit or offset', async () => {
    for (const search of ['0', '-1', '1.5', 'many', '1e99', '101'].map((limit) => `limit=${limit}`)) {
      expect(await nobody.isRefused(422, `GET /articles?${search}`)).to.include('limit');
    }
    for (const offset of ['-1', '99999999999999999999']) {
      expect(await bob.isRefused(422, `GET /articles/feed?offset=${offset}`)).to.include('offset');
    }
  });

  it('refuses a NUL wherever it comes, and stores nothing', async () => {
    const article = { title: 'Fine', description: '', body: 'Fine' };
    for (const change of [{ title: 'a\0' }, { body: '\ud800' }, { tagList: ['a\0'] }]) {
      const message = await ada.isRefused(422, 'POST /articles', { article: { ...article, ...change } });
      expect(message).to.include(Object.keys(change)[0]);
    }
    await ada.isRefused(422, 'PUT /user', { user: { bio: 'a\0' } });
    for (const path of ['/articles?tag=%00', '/articles/%00', '/profiles/%00']) await ada.isRefused(422, `GET ${path}`);
    await ada.isRefused(404, 'DELETE /articles/%00');
    expect(await ada.titles('/articles')).to.eql([]);
  });
});
