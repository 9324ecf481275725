import { expect } from 'chai';
import { ModuleManager, rootModule } from 'mortise';
import { Logger } from 'mortise/logger';
import { procedure, TrpcModule, trpcModule, trpcRootModule } from 'mortise/trpc';
import { rejectsWith } from '../../support/errors.js';
import { listen, RecordingLogger, start } from '../../support/http.js';

const providersPerApp = [{ token: Logger, useValue: new RecordingLogger() }];
const messagesOf = ({ app }) => app.live.warnings.map(({ code, message }) => `${code} ${message}`);

class PingRouter {
  ping = procedure.query(() => 'pong');
}

@trpcModule()
class PingModule {
  static router = PingRouter;
}

describe('tRPC declarations that nothing would act on', () => {
  it('warns of a router in an application that serves no tRPC', async () => {
    @trpcModule()
    class NoRouterModule {}
    const [message, ...others] = messagesOf(await start({ imports: [PingModule, NoRouterModule] }));
    expect(message).to.match(/^UNCLAIMED_DECLARATION PingModule .*a tRPC router.*@trpcRootModule\(\)/);
    expect(others).to.eql([]);
  });

  it('warns of `trpcOptions` below the root, and not on it', async () => {
    @trpcModule()
    class InnerModule {
      static router = PingRouter;
      static trpcOptions = { path: 'inner' };
    }
    @trpcRootModule({ providersPerApp })
    class AppModule {
      static nested = { inner: InnerModule };
      static trpcOptions = { path: 'rpc', maxBatchSize: Infinity };
    }
    const [message, ...others] = messagesOf(await listen(AppModule));
    expect(message).to.match(/^UNCLAIMED_DECLARATION InnerModule has `static trpcOptions`.*Move it to the root/);
    expect(others).to.eql([]);
  });

  it('warns of `nested` on a plain root, unless the root imports those modules itself', async () => {
    const rootImporting = (...imports) => {
      @rootModule({ providersPerApp, imports: [TrpcModule, ...imports] })
      class AppModule {
        static nested = { a: PingModule };
      }
      return AppModule;
    };
    expect(messagesOf(await listen(rootImporting())).join()).to.include('AppModule has `static nested`');
    expect(messagesOf(await listen(rootImporting({ module: PingModule, namespace: 'a' })))).to.eql([]);
  });
});

describe("a tRPC class that a user's decorator wraps", () => {
  const wrappers = { subclass: (type) => class extends type {}, proxy: (type) => new Proxy(type, {}) };
  const rootOver = (module) => {
    @trpcRootModule({ providersPerApp })
    class AppModule {
      static nested = { a: module };
    }
    return AppModule;
  };

  for (const [kind, wrap] of Object.entries(wrappers)) {
    it(`is served through a ${kind}`, async () => {
      @trpcModule()
      @wrap
      class WrappedModule {
        static router = wrap(PingRouter);
      }
      const { fetch } = await listen(rootOver(WrappedModule));
      expect(await (await fetch('/trpc/a.ping')).json()).to.eql({ result: { data: 'pong' } });
    });
  }

  it('is named in an error', async () => {
    class EmptyRouter {}
    @trpcModule()
    class EmptyModule {
      static router = wrappers.subclass(EmptyRouter);
    }
    await rejectsWith(listen(rootOver(EmptyModule)), 'INVALID_TRPC_MODULE', 'EmptyRouter');
  });
});

describe('a tRPC module that is nested in itself', () => {
  it('is refused', async () => {
    @trpcRootModule({ providersPerApp })
    class AppModule {
      static nested = { a: PingModule };
    }
    const modules = (await listen(AppModule)).app.get(ModuleManager);
    const change = modules.add({ module: PingModule, namespace: 'again' }, { to: PingModule });
    await rejectsWith(change, 'INVALID_TRPC_MODULE', 'PingModule is nested in itself');
  });
});
