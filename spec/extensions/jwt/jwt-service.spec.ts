import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from 'chai';
import { decodeProtectedHeader, UnsecuredJWT } from 'jose';
import { InvalidTokenError, JwtGuard, JwtModule, JwtService } from 'mortise/jwt';
import { controller, route } from 'mortise/rest';
import sinon from 'sinon';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';

const secret = 's'.repeat(64);
const newPair = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });
const [first, second] = [newPair(), newPair()];
const publicPem = first.publicKey.export({ type: 'spki', format: 'pem' });

@controller()
class PrivateController {
  @route('GET', '', [JwtGuard])
  read() {}
}

const serve = (options) => start({ imports: [JwtModule.withParams(options)], controllers: [PrivateController] });
const service = async (options) => (await serve(options)).app.get(JwtService);
const signed = async (options, how?) => (await service(options)).sign({ sub: '7' }, how);

async function refusal(jwt, token) {
  const error = await jwt.verify(token).catch((reason) => reason);
  expect(error).to.be.instanceOf(InvalidTokenError);
  return error.detail;
}

describe('JwtService', () => {
  afterEach(() => sinon.restore());

  it('signs tokens that expire after an hour, give or take the tolerance', async () => {
    const [jwt, lenient] = [await service({ secret }), await service({ secret, clockToleranceSeconds: 5 })];
    const clock = sinon.useFakeTimers({ now: 1_000_000, toFake: ['Date'] });
    const token = await jwt.sign({ sub: '7' });
    expect(await jwt.verify(token)).to.eql({ sub: '7', iat: 1000, exp: 4600 });
    clock.tick(3_600_000);
    expect(await refusal(jwt, token)).to.equal('The token has expired.');
    expect(await lenient.verify(token)).to.include({ sub: '7' });
  });

  it("takes a lifetime from the call, then the claims, then the module's settings", async () => {
    const jwt = await service({ secret, expiresIn: '2m' });
    sinon.useFakeTimers({ now: 1_000_000, toFake: ['Date'] });
    const tokens = [jwt.sign({ exp: 5000 }, { expiresIn: 30 }), jwt.sign({ exp: 5000 }), jwt.sign({})];
    const expiries = await Promise.all(tokens.map(async (token) => (await jwt.verify(await token)).exp));
    expect(expiries).to.eql([1030, 5000, 1120]);
  });

  it('accepts a token that never expires only if the settings say so', async () => {
    const lasting = await service({ secret, expiresIn: 'never' });
    const token = await lasting.sign({});
    expect(await lasting.verify(token)).to.have.keys('iat');
    expect(await refusal(await service({ secret }), token)).to.include("'exp' claim is missing");
  });

  it('writes and requires the issuer and audience', async () => {
    const jwt = await service({ secret, issuer: 'shop', audience: ['web', 'app'] });
    expect(await jwt.verify(await jwt.sign({}))).to.deep.include({ iss: 'shop', aud: ['web', 'app'] });
    expect(await refusal(jwt, await jwt.sign({ iss: 'other' }))).to.include("'iss'");
    expect(await refusal(jwt, await jwt.sign({ aud: 'other' }))).to.include("'aud'");
  });

  it('refuses another key, another algorithm, no signature and nonsense', async () => {
    const jwt = await service({ secret });
    expect(await refusal(jwt, await signed({ secret: 'o'.repeat(32) }))).to.include('signature');
    expect(await refusal(jwt, await signed({ secret, algorithms: ['HS512'] }))).to.include('algorithm');
    expect(await refusal(jwt, new UnsecuredJWT().setExpirationTime('1h').encode())).to.include('algorithm');
    expect(await refusal(await service({ publicKey: publicPem }), await jwt.sign({}))).to.include('algorithm');
    for (const token of ['', 'a.b.c', '..', 'é', undefined]) expect(await refusal(jwt, token)).to.include('malformed');
  });

  for (const [algorithm, type, shape] of [
    ['RS256', 'rsa', { modulusLength: 2048 }],
    ['ES384', 'ec', { namedCurve: 'P-384' }],
    ['EdDSA', 'ed25519', {}],
  ]) {
    it(`signs with ${algorithm} given an ${type} key, and only verifies with its public half`, async () => {
      const { privateKey, publicKey } = generateKeyPairSync(type, shape);
      const oneLine = privateKey.export({ type: 'pkcs8', format: 'pem' }).replaceAll('\n', '\\n');
      const token = await signed({ privateKey: oneLine });
      expect(decodeProtectedHeader(token).alg).to.equal(algorithm);
      const verifier = await service({ publicKey });
      expect(await verifier.verify(token)).to.include({ sub: '7' });
      await rejectsWith(verifier.sign({}), 'JWT_CANNOT_SIGN', 'privateKey');
    });
  }

  it('stops start-up for a weak key', async () => {
    await rejectsWith(serve({ secret: 's'.repeat(31) }), 'WEAK_JWT_KEY', '31 bytes', 'needs 32');
    await rejectsWith(serve({ secret: 's'.repeat(63), algorithms: ['HS256', 'HS512'] }), 'WEAK_JWT_KEY', 'needs 64');
    await rejectsWith(serve(generateKeyPairSync('rsa', { modulusLength: 1024 })), 'WEAK_JWT_KEY', '1024 bits');
  });

  it('stops start-up for settings that are missing, misspelt or at odds', async () => {
    await rejectsWith(start({ imports: [JwtModule] }), 'INVALID_JWT_OPTION', 'JwtModule.withParams()');
    for (const [options, text] of [
      [{ secret: undefined }, 'environment variable'],
      [{ useFactory: () => undefined }, 'no settings'],
      [{ secret, ...first }, '2 sources'],
      [{ secret: publicPem }, 'PEM'],
      [{ secret, algorithms: ['none'] }, "'none'"],
      [{ ...first, algorithms: ['HS256'] }, 'Choose from ES256'],
      [{ ...first, publicKey: second.publicKey }, 'does not belong'],
      [{ privateKey: publicPem }, 'cannot read its `privateKey`'],
      [{ jwksUrl: 'keys.json' }, '`jwksUrl`'],
      [{ secret, audiance: 'web' }, '`audiance`'],
      [{ secret, issuer: '' }, '`issuer`'],
      [{ secret, expiresIn: 'soon' }, "'soon'"],
      [{ secret, clockToleranceSeconds: NaN }, 'NaN'],
      [{ secret, scheme: 'Two words' }, 'one word'],
    ]) {
      await rejectsWith(serve(options), 'INVALID_JWT_OPTION', text);
    }
  });

  it('signs what the toJSON of a claim gives, at any depth', async () => {
    class Id {
      readonly #hex = '65f1';
      toJSON() {
        return this.#hex;
      }
    }
    const jwt = await service({ secret });
    const claims = { sub: new Id(), teams: [{ id: new Id() }], site: new URL('https://example.com/') };
    const expected = { sub: '65f1', teams: [{ id: '65f1' }], site: 'https://example.com/' };
    expect(await jwt.verify(await jwt.sign(claims))).to.deep.include(expected);
  });

  it('signs what the toJSON of the claims themselves gives, and a Date in nbf as seconds', async () => {
    class User {
      password = 'hidden';
      toJSON() {
        return { sub: '7', iat: 1, nbf: new Date(2000) };
      }
    }
    const jwt = await service({ secret, issuer: 'shop', expiresIn: 'never' });
    expect(await jwt.verify(await jwt.sign(new User()))).to.eql({ iss: 'shop', sub: '7', iat: 1, nbf: 2 });
  });

  describe('with a JWKS URL', () => {
    const jwk = ({ publicKey }, kid) => ({ ...publicKey.export({ format: 'jwk' }), kid });
    let keyServer, keys, answer, fetches, logs, statusFor;

    beforeEach(async () => {
      [keys, fetches] = [[jwk(first, 'first')], 0];
      answer = (res) => res.end(JSON.stringify({ keys }));
      keyServer = createServer((_req, res) => void (fetches++, answer(res))).listen(0, '127.0.0.1');
      await once(keyServer, 'listening');
      const server = await serve({ jwksUrl: `http://127.0.0.1:${keyServer.address().port}/keys` });
      logs = server.logs;
      statusFor = async (pair, keyId?) => {
        const authorization = `Bearer ${await signed(pair, { keyId })}`;
        return (await server.fetch('/', { headers: { authorization } })).status;
      };
    });

    afterEach(() => keyServer.close().closeAllConnections());

    it('fetches the keys once, and again for a new key after a pause', async () => {
      const clock = sinon.useFakeTimers({ now: Date.now(), toFake: ['Date'] });
      expect(await statusFor(first, 'first')).to.equal(204);
      expect(await statusFor(second, 'first')).to.equal(401);
      keys.push(jwk(second, 'second'));
      expect([await statusFor(second, 'second'), fetches]).to.eql([401, 1]);
      clock.tick(30_000);
      expect([await statusFor(second, 'second'), fetches]).to.eql([204, 2]);
    });

    it('tries each key for a token that names none', async () => {
      keys.push(jwk(second, 'second'));
      expect([await statusFor(second), await statusFor(newPair())]).to.eql([204, 401]);
    });

    it('answers 503 while the key server fails, and recovers with it', async () => {
      const healthy = answer;
      for (answer of [(res) => res.destroy(), (res) => res.writeHead(500).end(), (res) => res.end('{}')]) {
        expect(await statusFor(first, 'first')).to.equal(503);
      }
      expect(logs).to.have.length(3);
      answer = healthy;
      expect(await statusFor(first, 'first')).to.equal(204);
    });
  });
});
