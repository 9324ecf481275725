import { expect } from 'chai';
import { featureModule, inject, InjectionToken } from 'mortise';
import { JWT_CLAIMS, JwtGuard, JwtModule, JwtService, OptionalJwtGuard } from 'mortise/jwt';
import { oasGuard, OpenapiModule } from 'mortise/openapi';
import { controller, guard, route } from 'mortise/rest';
import { rejectsWith } from '../../support/errors.js';
import { start } from '../../support/http.js';

const secret = 's'.repeat(32);

@guard()
class AdminGuard {
  constructor(@inject(JWT_CLAIMS) readonly claims) {}
  canActivate() {
    return this.claims?.sub === 'admin' || 403;
  }
}

@oasGuard({ securitySchemeObject: { type: 'apiKey', in: 'header', name: 'x-tenant' } })
class TenantGuard {
  canActivate() {
    return true;
  }
}

@controller()
class ClaimsController {
  @route('GET', 'required', [JwtGuard])
  @route('GET', 'optional', [OptionalJwtGuard])
  @route('GET', 'both', [OptionalJwtGuard, JwtGuard])
  @route('GET', 'tenant', [TenantGuard, OptionalJwtGuard])
  @route('GET', 'admin', [JwtGuard, AdminGuard])
  @route('GET', 'early', [AdminGuard, OptionalJwtGuard])
  @route('GET', 'unguarded')
  who(@inject(JWT_CLAIMS) claims) {
    return claims?.sub ?? 'anonymous';
  }
}

@featureModule({ controllers: [ClaimsController] })
class ClaimsModule {}

async function serve(options, metadata = {}) {
  const imports = [JwtModule.withParams(options), OpenapiModule];
  const server = await start({ imports, appends: [ClaimsModule], ...metadata });
  return {
    ...server,
    sign: (claims, how?) => server.app.get(JwtService).sign(claims, how),
    get: (path, authorization?) => server.fetch(path, { headers: authorization ? { authorization } : {} }),
    document: async () => (await server.fetch('/openapi.json')).json(),
  };
}

describe('the JWT guards', () => {
  it('give the claims to a module that does not import JwtModule, however the scheme is spelt', async () => {
    const { get, sign } = await serve({ secret });
    const token = await sign({ sub: 'Zoë' });
    for (const path of ['/required', '/optional', '/both']) {
      for (const word of ['Bearer', 'bearer', 'BEARER  ']) {
        expect(await (await get(path, `${word} ${token}`)).text()).to.equal('Zoë');
      }
    }
  });

  it('challenge a request with no token, or with another scheme', async () => {
    const { get, sign } = await serve({ secret, scheme: 'Token' });
    const other = `Bearer ${await sign({})}`;
    for (const [path, header] of [['/required'], ['/both'], ['/required', 'Token'], ['/optional', other]]) {
      const answer = await get(path, header);
      expect([answer.status, answer.headers.get('www-authenticate')]).to.eql([401, 'Token']);
      expect((await answer.json()).detail).to.include('Authorization: Token <token>');
    }
  });

  it('let an anonymous request through the optional form, and tell caches that the answer varies', async () => {
    const answer = await (await serve({ secret })).get('/optional');
    expect([await answer.text(), answer.headers.get('vary')]).to.eql(['anonymous', 'Authorization']);
  });

  it('refuse a bad token in both forms', async () => {
    const { get, sign } = await serve({ secret });
    for (const path of ['/required', '/optional']) {
      for (const token of ['nonsense', await sign({}, { expiresIn: -1 })]) {
        const answer = await get(path, `Bearer ${token}`);
        expect([answer.status, answer.headers.get('www-authenticate')]).to.eql([401, 'Bearer error="invalid_token"']);
      }
    }
  });

  it('pass the claims to a later guard', async () => {
    const { get, sign } = await serve({ secret });
    expect((await get('/admin', `Bearer ${await sign({ sub: 'admin' })}`)).status).to.equal(200);
    expect((await get('/admin', `Bearer ${await sign({ sub: 'guest' })}`)).status).to.equal(403);
  });

  for (const path of ['/early', '/unguarded']) {
    it(`do not let unchecked claims read as anonymous (${path})`, async () => {
      const { get, sign, logs } = await serve({ secret });
      expect((await get(path, `Bearer ${await sign({ sub: 'admin' })}`)).status).to.equal(500);
      expect(logs.join()).to.include('JWT_CLAIMS_UNCHECKED').and.include(`GET ${path} (ClaimsController.who`);
    });
  }

  for (const type of [JwtGuard, OptionalJwtGuard]) {
    it(`stop start-up when ${type.name} is used without JwtModule`, async () => {
      @controller()
      class Lonely {
        @route('GET', '', [type])
        read() {}
      }
      await rejectsWith(start({ controllers: [Lonely] }), 'MISSING_PROVIDER', type.name, 'JwtModule. Import that');
    });
  }

  it('document each route as required, optional or open', async () => {
    const { paths, components } = await (await serve({ secret })).document();
    expect(components.securitySchemes.jwt).to.eql({ type: 'http', scheme: 'bearer', bearerFormat: 'JWT' });
    expect(paths['/required'].get.security).to.eql([{ jwt: [] }]);
    expect(paths['/required'].get.responses).to.have.property('401');
    expect(paths['/both'].get.security).to.eql([{ jwt: [] }]);
    expect(paths['/optional'].get.security).to.eql([{}, { jwt: [] }]);
    expect(paths['/tenant'].get.security).to.eql([{ tenantGuard: [] }, { tenantGuard: [], jwt: [] }]);
    expect(paths['/unguarded'].get).not.to.have.property('security');
  });

  it('take settings from an async factory, and document a custom word as an API key', async () => {
    const WORD = new InjectionToken('WORD');
    const { get, sign, document } = await serve(
      { useFactory: (scheme) => Promise.resolve({ secret, scheme }), deps: [WORD] },
      { providersPerApp: [{ token: WORD, useValue: 'Token' }] },
    );
    expect(await (await get('/required', `Token ${await sign({ sub: '7' })}`)).text()).to.equal('7');
    const scheme = (await document()).components.securitySchemes.jwt;
    expect(scheme).to.include({ type: 'apiKey', in: 'header', name: 'Authorization' });
    expect(scheme.description).to.include('Token <token>');
  });
});
