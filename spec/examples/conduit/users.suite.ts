import { expect } from 'chai';
import { users } from '../../../examples/conduit/database/schema.js';
import { Client, freshConduit, nobody, startConduit } from './conduit.js';

describe('Conduit: users and profiles', () => {
  let db, ada: Client, bob: Client;
  before(startConduit);
  beforeEach(async () => ({ db, ada, bob } = await freshConduit()));

  it('registers, stores a scrypt hash, and signs in with the right password alone', async () => {
    const account = { username: 'Zoë 木', email: 'zoe@example.com', password: 'correct horse' };
    const { user } = await nobody.gets(201, 'POST /users', { user: account });
    expect(user).to.have.all.keys('username', 'email', 'token', 'bio', 'image');
    expect((await db.select().from(users).orderBy(users.id)).at(-1).passwordHash).to.match(/^scrypt\$/);

    const [signedIn, wrongPassword, unknownEmail] = await Promise.all([
      nobody.gets(200, 'POST /users/login', { user: { email: 'ZOE@example.com', password: account.password } }),
      nobody.isRefused(401, 'POST /users/login', { user: { email: account.email, password: 'wrong horse' } }),
      nobody.isRefused(401, 'POST /users/login', { user: { email: 'who@example.com', password: 'wrong horse' } }),
    ]);
    expect(wrongPassword).to.equal(unknownEmail);
    expect((await new Client(signedIn.user.token).gets(200, 'GET /user')).user.username).to.equal('Zoë 木');
    const { profile } = await nobody.gets(200, `GET /profiles/${encodeURIComponent('Zoë 木')}`);
    expect(profile).to.include({ username: 'Zoë 木', following: false });
  });

  it('refuses a name or an email that is taken, in any letter case', async () => {
    const register = (user) => nobody.isRefused(422, 'POST /users', { user: { password: 'correct horse', ...user } });
    const [name, email] = await Promise.all([
      register({ username: 'ADA', email: 'new@example.com' }),
      register({ username: 'new', email: 'Ada@example.com' }),
    ]);
    expect([name, email]).to.eql(['username has already been taken', 'email has already been taken']);
    expect(await bob.isRefused(422, 'PUT /user', { user: { username: 'ada' } })).to.include('username');
    expect(await db.$count(users)).to.equal(2);
  });

  it('names each missing field', async () => {
    expect(await nobody.isRefused(422, 'POST /users', { user: { username: 'new' } }))
      .to.include('email')
      .and.include('password');
  });

  it('changes only the fields that are sent', async () => {
    await ada.gets(200, 'PUT /user', { user: { bio: 'Joiner' } });
    await ada.gets(200, 'PUT /user', { user: { email: 'new@example.com', password: 'another horse' } });
    const { user } = await nobody.gets(200, 'POST /users/login', {
      user: { email: 'new@example.com', password: 'another horse' },
    });
    expect(user).to.include({ username: 'ada', bio: 'Joiner' });
    await ada.isRefused(422, 'PUT /user', { user: {} });
  });

  it('follows and unfollows, however often it is asked', async () => {
    const following = async (client, request) => (await client.gets(200, request)).profile.following;
    for (const [method, expected] of [
      ['POST', true],
      ['POST', true],
      ['DELETE', false],
      ['DELETE', false],
    ]) {
      expect(await following(ada, `${method} /profiles/bob/follow`)).to.equal(expected);
      expect(await following(ada, 'GET /profiles/bob')).to.equal(expected);
      expect(await following(bob, 'GET /profiles/ada')).to.equal(false);
    }
    await ada.isRefused(422, 'POST /profiles/ada/follow');
    await ada.isRefused(404, 'POST /profiles/who/follow');
  });

  it('wants a token for each operation that writes or is personal', async () => {
    for (const request of [
      'GET /user',
      'PUT /user',
      'POST /profiles/bob/follow',
      'DELETE /profiles/bob/follow',
      'GET /articles/feed',
      'POST /articles',
      'PUT /articles/a',
      'DELETE /articles/a',
      'POST /articles/a/comments',
      'DELETE /articles/a/comments/1',
      'POST /articles/a/favorite',
      'DELETE /articles/a/favorite',
    ]) {
      await nobody.isRefused(401, request);
    }
  });

  it('refuses a bad token, and one whose account is gone', async () => {
    await new Client('nonsense').isRefused(401, 'GET /articles');
    await db.delete(users);
    await ada.isRefused(401, 'GET /user');
  });
});
