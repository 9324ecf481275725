import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from 'chai';
import { decodeProtectedHeader } from 'jose';
import { JwtGuard, JwtModule, JwtService, OptionalJwtGuard } from 'mortise/jwt';
import { OpenapiModule } from 'mortise/openapi';
import sinon from 'sinon';
import { rejectsWith } from '../../support/errors.js';
import { running } from '../../support/hooks.js';
import { start } from '../../support/http.js';
import { echo, json } from '../routing/fixtures.js';

const secret = 's'.repeat(32);

async function serve(options) {
  const server = await start({
    imports: [JwtModule.withParams(options), OpenapiModule],
    controllers: [
      echo('GET', 'required', [JwtGuard]),
      echo('GET', 'optional', [OptionalJwtGuard]),
      echo('GET', 'twice', [OptionalJwtGuard, JwtGuard]),
    ],
  });
  return {
    ...server,
    jwt: server.app.get(JwtService),
    get: (path, token) => server.fetch(path, { headers: { authorization: `Bearer ${token}` } }),
  };
}

/** Publishes a key set on loopback until the test ends, and gives its address. */
async function publish(answer) {
  const server = createServer((_req, res) => answer(res)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  running.add({ close: () => Promise.resolve(server.close().closeAllConnections()) });
  return `http://127.0.0.1:${server.address().port}/keys`;
}

describe('the settings that JwtModule refuses', () => {
  for (const [what, options, text] of [
    ['null from a factory', { useFactory: () => null }, 'no settings'],
    ['an empty list of audiences', { secret, audience: [] }, '`audience`'],
    ['an empty list of algorithms', { secret, algorithms: [] }, '`algorithms`'],
    ['an empty audience beside a good one', { secret, audience: ['web', ''] }, '`audience`'],
    ['an unset audience beside a good one', { secret, audience: ['web', undefined] }, '`audience`'],
    ['a negative tolerance', { secret, clockToleranceSeconds: -1 }, '-1'],
    ['a key set that is not on HTTP', { jwksUrl: 'file:///keys.json' }, '`jwksUrl`'],
    ['a key on another curve', generateKeyPairSync('ec', { namedCurve: 'secp256k1' }), 'cannot use a secp256k1 key'],
  ]) {
    it(`stop start-up: ${what}`, () => rejectsWith(serve(options), 'INVALID_JWT_OPTION', text));
  }

  it('do not include a key set on HTTPS', async () => {
    // Keys are fetched on first need, and a request with no token needs none.
    const jwksUrl = (await publish((res) => res.end())).replace('http:', 'https:');
    const { fetch } = await serve({ jwksUrl });
    expect((await fetch('/required')).status).to.equal(401);
  });

  it("keep the reason why a key cannot be read as the error's cause", async () => {
    const error = await rejectsWith(serve({ privateKey: 'not a key' }), 'INVALID_JWT_OPTION', '`privateKey`');
    expect(error.cause).to.be.instanceOf(Error);
  });
});

describe('the tokens that JwtModule refuses', () => {
  const newPair = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });

  it('are told apart by whether a claim is wrong or missing', async () => {
    const { jwt } = await serve({ secret, issuer: 'shop' });
    for (const [token, detail] of [
      [await jwt.sign({ iss: 'other' }), "The token's 'iss' claim is not accepted."],
      [await jwt.sign({ iss: undefined }), "The token's 'iss' claim is missing."],
    ]) {
      expect(await jwt.verify(token).catch((error) => error)).to.include({ name: 'InvalidTokenError', detail });
    }
  });

  it('include an expired one that names no key, for that reason, whichever key of a set signed it', async () => {
    const pairs = [newPair(), newPair()];
    const keys = pairs.map(({ publicKey }) => publicKey.export({ format: 'jwk' }));
    const { get } = await serve({ jwksUrl: await publish((res) => res.end(JSON.stringify({ keys }))) });
    for (const pair of pairs) {
      const answer = await get('/required', await (await serve(pair)).jwt.sign({}, { expiresIn: -1 }));
      expect(await answer.json()).to.include({ status: 401, detail: 'The token has expired.' });
    }
  });

  it('do not include one whose keys cannot be fetched: its client is told when to try again', async () => {
    const { get } = await serve({ jwksUrl: await publish((res) => res.writeHead(500).end()) });
    const answer = await get('/required', await (await serve(newPair())).jwt.sign({}));
    expect([answer.status, answer.headers.get('retry-after')]).to.eql([503, '5']);
    expect((await answer.json()).detail).to.include('cannot be fetched');
  });

  it('are described in the document, for each form of the guard', async () => {
    const { paths } = await json(await serve({ secret }), '/openapi.json');
    expect(paths['/required'].get.responses[401].description).to.equal('The token is missing or not valid.');
    expect(paths['/optional'].get.responses[401].description).to.equal('The token is not valid.');
  });
});

describe('a token that JwtModule accepts', () => {
  afterEach(() => sinon.restore());

  it('is verified once, however many guards ask', async () => {
    const { get, jwt } = await serve({ secret });
    const verify = sinon.spy(jwt, 'verify');
    expect([(await get('/twice', await jwt.sign({}))).status, verify.callCount]).to.eql([200, 1]);
  });

  it('names its type and its key in its header', async () => {
    const token = await (await serve({ secret })).jwt.sign({}, { keyId: 'k1' });
    expect(decodeProtectedHeader(token)).to.eql({ alg: 'HS256', typ: 'JWT', kid: 'k1' });
  });
});
