import { generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from 'chai';
import { JwtGuard, JwtModule } from 'mortise/jwt';
import sinon from 'sinon';
import { running } from '../../support/hooks.js';
import { start } from '../../support/http.js';
import { echo } from '../routing/fixtures.js';

const [good, weak] = [2048, 1024].map((modulusLength) => generateKeyPairSync('rsa', { modulusLength }));
const jwk = (key, members = {}) => ({ ...key.export({ format: 'jwk' }), ...members });
const NOW = Date.UTC(2030, 0, 1);

/** jose would not sign with the weak key. */
function tokenOf({ privateKey }, kid?) {
  const parts = [{ alg: 'RS256', kid }, { exp: NOW }];
  const text = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  return `${text}.${sign('sha256', Buffer.from(text), privateKey).toString('base64url')}`;
}

async function serve(keys = [jwk(good.publicKey, { kid: 'good' })]) {
  const keyServer = { fetches: 0, failure: undefined };
  const server = createServer((_req, res) => {
    keyServer.fetches++;
    if (keyServer.failure) res.writeHead(...keyServer.failure).end();
    else res.end(JSON.stringify({ keys }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  running.add({ close: () => Promise.resolve(server.close().closeAllConnections()) });
  const { fetch, logs } = await start({
    imports: [JwtModule.withParams({ jwksUrl: `http://127.0.0.1:${server.address().port}/keys` })],
    controllers: [echo('GET', 'private', [JwtGuard])],
  });
  const get = (token = tokenOf(good, 'good')) => fetch('/private', { headers: { authorization: `Bearer ${token}` } });
  return { keyServer, logs, get };
}

describe('a key server that fails', () => {
  let clock;
  beforeEach(() => void (clock = sinon.useFakeTimers({ now: NOW, toFake: ['Date'] })));
  afterEach(() => sinon.restore());

  /** Checks that the next fetch comes after exactly this long. */
  async function expectPause({ keyServer, get }, seconds) {
    const before = keyServer.fetches;
    clock.tick(seconds * 1000 - 1);
    expect([(await get()).status, keyServer.fetches]).to.eql([503, before]);
    clock.tick(1);
    const { status } = await get();
    expect(keyServer.fetches).to.equal(before + 1);
    return status;
  }

  it('is asked and logged once for many requests while it answers 429', async () => {
    const { keyServer, get, logs } = await serve();
    keyServer.failure = [429];
    for (let count = 0; count < 10; count++) expect((await get()).status).to.equal(503);
    expect([keyServer.fetches, logs.length]).to.eql([1, 1]);
  });

  it('gets pauses that double up to 30 seconds, and start again once it has recovered', async () => {
    const server = await serve();
    server.keyServer.failure = [429];
    await server.get();
    for (const seconds of [1, 2, 4, 8, 16, 30]) await expectPause(server, seconds);
    server.keyServer.failure = undefined;
    expect(await expectPause(server, 30)).to.equal(200);

    clock.tick(600_000);
    server.keyServer.failure = [429];
    await server.get();
    await expectPause(server, 1);
  });

  for (const status of [500, 404, 302, 200]) {
    it(`gets a pause after its fourth empty ${status} in a row`, async () => {
      const server = await serve();
      server.keyServer.failure = [status];
      for (let count = 0; count < 10; count++) await server.get();
      expect(server.keyServer.fetches).to.equal(4);
      await expectPause(server, 1);
    });
  }

  for (const [status, retryAfter, seconds, date = 'Tue, 01 Jan 2030 00:00:00 GMT'] of [
    [429, '120', 120],
    [503, '120', 120],
    [429, 'Tue, 01 Jan 2030 00:02:00 GMT', 120],
    [429, 'Tuesday, 01-Jan-30 00:02:00 GMT', 120],
    [429, 'Tue Jan  1 00:02:00 2030', 120],
    [429, 'Mon, 31 Dec 2029 23:02:00 GMT', 120, 'Mon, 31 Dec 2029 23:00:00 GMT'],
    [429, '99999999999', 3600],
    [429, '0', 1],
    [429, '2040.5', 1],
    [429, 'Soon', 1],
  ]) {
    it(`is left alone for ${seconds} s after a ${status} with Retry-After: ${retryAfter}`, async () => {
      const server = await serve();
      server.keyServer.failure = [status, { 'retry-after': retryAfter, date }];
      expect((await server.get()).headers.get('retry-after')).to.equal(String(Math.max(5, seconds)));
      server.keyServer.failure = undefined;
      expect(await expectPause(server, seconds)).to.equal(200);
    });
  }

  it('is not asked for each unknown key, and the keys that it gave still verify', async () => {
    const { keyServer, get } = await serve();
    await get();
    clock.tick(30_000);
    keyServer.failure = [429];
    for (const kid of ['a', 'b', 'c']) expect((await get(tokenOf(good, kid))).status).to.equal(503);
    expect([(await get()).status, keyServer.fetches]).to.eql([200, 2]);
  });
});

describe('a key set', () => {
  const other = generateKeyPairSync('rsa', { modulusLength: 2048 });
  for (const [what, member, signer] of [
    ['a 1024-bit key', jwk(weak.publicKey, { kid: 'odd' }), weak],
    ['a private key', jwk(other.privateKey, { kid: 'odd' }), other],
    ['a key with no modulus', { kty: 'RSA', e: 'AQAB', kid: 'odd' }, other],
    ['a key with an empty modulus', { kty: 'RSA', n: '', e: 'AQAB', kid: 'odd' }, other],
    ['a key of an unknown type', { kty: 'new', kid: 'odd' }, other],
    ['a key that only encrypts', jwk(other.publicKey, { kid: 'odd', key_ops: ['encrypt'] }), other],
  ]) {
    it(`verifies with its other keys when it has ${what}, and refuses that key's tokens`, async () => {
      const { get, logs } = await serve([member, jwk(good.publicKey, { kid: 'good' })]);
      const statuses = [tokenOf(good), tokenOf(good, 'good'), tokenOf(signer)].map(
        async (one) => (await get(one)).status,
      );
      expect(await Promise.all(statuses)).to.eql([200, 200, 401]);
      const { status, detail } = await (await get(tokenOf(signer, 'odd'))).json();
      expect([status, logs]).to.eql([401, []]);
      expect(detail).to.include('too weak, or is not published');
    });
  }

  it('may have members that are not objects', async () => {
    const { get } = await serve([null, 'key', jwk(good.publicKey, { kid: 'good' })]);
    expect((await get()).status).to.equal(200);
  });

  for (const [members, status] of [
    [{ key_ops: ['sign', 'verify'] }, 200],
    [{ use: 'sig', alg: 'RS256' }, 200],
    [{ use: 'enc' }, 401],
    [{ alg: 'PS256' }, 401],
  ]) {
    it(`gives ${status} for a key with ${JSON.stringify(members)}`, async () => {
      const { get } = await serve([jwk(good.publicKey, { kid: 'good', ...members })]);
      expect((await get()).status).to.equal(status);
    });
  }
});
