import { once } from 'node:events';
import { connect } from 'node:tls';
import { expect } from 'chai';
import { InjectionToken, ModuleManager } from 'mortise';
import { HttpModule, type HttpOptions, type Transport } from 'mortise/http';
import { RoutingModule } from 'mortise/routing';
import { generate } from 'selfsigned';
import { start, transportInUse } from '../../support/http.js';
import { dial, head, last, routes } from './support.js';

const padding = (bytes: number) => `x-padding: ${'a'.repeat(bytes)}`;
const extensions = [routes({ '/': () => 'served' })];

async function startWith(initial: HttpOptions = {}) {
  const entry = (options: HttpOptions) => ({
    ...HttpModule.withParams({ transport: transportInUse(), ...options }),
    id: 'http',
  });
  const server = await start({ imports: [entry(initial)], extensions }, { stack: [RoutingModule] });
  const modules = server.app.get(ModuleManager);
  const warnings: string[] = [];
  server.app.events.on('warning', ({ code, message }) => warnings.push(`${code} ${/`(.*)`/.exec(message)?.[1]}`));
  const change = (options: HttpOptions) =>
    modules.change((tx) => {
      tx.remove('http');
      tx.add(entry(options));
    });
  return { ...server, modules, warnings, change };
}

async function certificate(name: string) {
  const pems = await generate([{ name: 'commonName', value: name }], { keyType: 'ec', algorithm: 'sha256' });
  return { key: pems.private, cert: pems.cert };
}

describe("HttpModule's options", () => {
  it('can come from a factory', async () => {
    const BYTES = new InjectionToken<number>('BYTES');
    const http = HttpModule.withParams({
      useFactory: async (headerBytes) => ({ limits: { headerBytes } }),
      deps: [BYTES],
    });
    const { raw } = await start({ imports: [http], providersPerApp: [{ token: BYTES, useValue: 1000 }] });
    expect(await raw(last('GET /', padding(2000)))).to.match(/^HTTP\/1.1 431.*1000 bytes/s);
  });
});

describe("a live change of HttpModule's options", () => {
  it('lowers headerBytes for new and open connections, and a rollback raises it again', async () => {
    const { port, raw, change, modules, warnings } = await startWith();
    const open = dial(port, head('GET /', padding(2000)));
    await open.receive('served');
    await change({ limits: { headerBytes: 1000 } });

    open.socket.write(head('GET /', padding(2000)));
    expect(await open.closed).to.match(/servedHTTP\/1.1 431.*1000 bytes/s);
    expect(await raw(last('GET /', padding(2000)))).to.match(/^HTTP\/1.1 431.*1000 bytes/s);
    expect(await raw(last('GET /', padding(500)))).to.include('served');

    await modules.rollback();
    expect(await raw(last('GET /', padding(2000)))).to.include('served');
    expect(warnings).to.eql([]);
  });

  it('warns of what the socket cannot take, once, and applies the rest', async () => {
    const { raw, change, warnings } = await startWith();
    const transport: Transport = { name: 'another', listen: () => expect.fail('It must not listen.') };
    await change({ transport, https: {}, limits: { headerBytes: 1000 } });
    await change({ transport, https: {}, limits: { headerBytes: 900 } });
    expect(warnings).to.eql(['HTTP_OPTION_NOT_APPLIED transport', 'HTTP_OPTION_NOT_APPLIED https']);
    expect(await raw(last('GET /', padding(2000)))).to.include('900 bytes');
  });

  it('warns of each option of the socket, on a transport that takes no updates', async function () {
    if (transportInUse()) this.skip();
    const transport: Transport = {
      name: 'plain',
      listen: async () => ({ port: 1, close: async () => {}, destroy() {} }),
    };
    const { change, warnings } = await startWith({ transport });
    await change({ transport, trustProxy: 1, limits: { bodyBytes: 1 } });
    expect(warnings).to.eql([]);
    await change({
      transport: { ...transport },
      https: {},
      keepAliveMs: 1,
      limits: { headerBytes: 1, requestTimeoutMs: 1 },
    });
    expect(warnings.map((warning) => warning.split(' ')[1])).to.eql([
      'transport',
      'https',
      'keepAliveMs',
      'limits.headerBytes',
      'limits.requestTimeoutMs',
    ]);
  });

  describe('on node:http', () => {
    before(function () {
      if (transportInUse()) this.skip();
    });

    it('raises headerBytes, and ends a connection that has the lower limit after its next answer', async () => {
      const { port, raw, change } = await startWith({ limits: { headerBytes: 1000 } });
      const [small, large] = [dial(port, head('GET /')), dial(port, head('GET /'))];
      await Promise.all([small.receive('served'), large.receive('served')]);
      await change({ limits: { headerBytes: 100_000 } });

      expect(await raw(last('GET /', padding(90_000)))).to.include('served');
      small.socket.write(head('GET /'));
      expect(await small.closed).to.match(/served.*connection: close.*served$/is);
      large.socket.write(head('GET /', padding(2000)));
      expect(await large.closed).to.match(/431.* 1000 bytes/s);
    });

    it('applies keepAliveMs and the time for headers', async () => {
      const { port, raw, change, warnings } = await startWith({ limits: { requestTimeoutMs: 2000 } });
      await change({ keepAliveMs: 9000, limits: { requestTimeoutMs: 30 } });
      expect(await dial(port, head('GET /')).receive('served')).to.match(/keep-alive: timeout=9\r/i);
      expect(await raw('GET / HTTP/1.1\r\n')).to.match(/^HTTP\/1.1 408.*30 ms/s);
      expect(warnings).to.eql([]);
    });

    it('swaps the certificate, but keeps it in place of one that is unusable', async () => {
      const [first, second] = await Promise.all([certificate('first'), certificate('second')]);
      const { port, change, warnings } = await startWith({ https: first });
      const servedName = async () => {
        const socket = connect({
          port,
          host: '127.0.0.1',
          ca: [first.cert, second.cert],
          checkServerIdentity: () => undefined,
        });
        await once(socket, 'secureConnect');
        const { CN } = socket.getPeerCertificate().subject;
        socket.destroy();
        return CN;
      };

      await change({ https: second });
      expect([await servedName(), warnings]).to.eql(['second', []]);
      await change({ https: { key: second.key, cert: first.cert } });
      expect([await servedName(), warnings.splice(0)]).to.eql(['second', ['HTTP_OPTION_NOT_APPLIED https']]);
      await change({ https: { ...first, requestCert: true } });
      expect([await servedName(), warnings.splice(0)]).to.eql(['first', ['HTTP_OPTION_NOT_APPLIED https.requestCert']]);
      await change({});
      expect([await servedName(), warnings]).to.eql(['first', ['HTTP_OPTION_NOT_APPLIED https']]);
    });
  });
});
