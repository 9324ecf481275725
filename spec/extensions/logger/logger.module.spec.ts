import { Writable } from 'node:stream';
import { expect } from 'chai';
import {
  Application,
  type ExtensionContext,
  factoryMethod,
  featureModule,
  injectable,
  rootModule,
  type RootModuleMetadata,
} from 'mortise';
import {
  ConsoleLogger,
  Logger,
  LoggerConfig,
  LoggerModule,
  type LogLevel,
  PinoLogger,
  Providers,
} from 'mortise/logger';
import { pino } from 'pino';
import winston from 'winston';
import { rejectsWith } from '../../support/errors.js';

function start(metadata: RootModuleMetadata = {}) {
  @rootModule({ ...metadata, imports: [LoggerModule, ...(metadata.imports ?? [])] })
  class AppModule {}
  return Application.create(AppModule);
}

function recorder() {
  const lines: string[] = [];
  const logger: Logger = { log: (...args) => lines.push(args.join(' ')), setLevel() {}, getLevel: () => 'all' };
  return { lines, provider: { token: Logger, useValue: logger } };
}

class WarningExtension {
  init(ctx: ExtensionContext) {
    ctx.warn('ODD', 'Something is odd.');
  }
}

class Leaky {
  onDispose() {
    throw new Error('still open');
  }
}

describe('LoggerModule', () => {
  it('provides a ConsoleLogger at info', async () => {
    const app = await start();
    expect(app.get(Logger)).to.be.instanceOf(ConsoleLogger);
    expect(app.get(Logger).getLevel()).to.equal('info');
    expect({ ...app.get(LoggerConfig) }).to.eql({ level: 'info' });
  });

  it('takes its level from useLogConfig in any module, without a collision', async () => {
    @featureModule({ providersPerApp: new Providers().useLogConfig({ level: 'error' }) })
    class SettingsModule {}
    expect((await start({ imports: [SettingsModule] })).get(Logger).getLevel()).to.equal('error');
  });

  it('refuses to start with an unknown level', async () => {
    const providersPerApp = new Providers().useLogConfig({ level: 'loud' as LogLevel });
    await rejectsWith(start({ providersPerApp }), 'INVALID_LOG_LEVEL', "'loud'");
  });

  it('gives one module its own logger and level', async () => {
    @injectable()
    class Billing {
      constructor(readonly logger: Logger) {}
    }
    @featureModule({
      providersPerMod: [Billing, ...new Providers().useClass(Logger, ConsoleLogger).useLogConfig({ level: 'trace' })],
      exports: [Billing],
    })
    class BillingModule {}
    const app = await start({ imports: [BillingModule] });
    expect([app.get(Billing).logger.getLevel(), app.get(Logger).getLevel()]).to.eql(['trace', 'info']);
  });

  it('logs timings, warnings, closing and failed disposals, and then lets go of the events', async () => {
    const { lines, provider } = recorder();
    const app = await start({ providersPerApp: [provider, Leaky], extensions: [WarningExtension] });
    await app.close();
    expect(lines.map((line) => line.split('\n')[0]!.replace(/[\d.]+ ms/, 'N ms'))).to.eql([
      'debug LoggerExtension in LoggerModule took N ms.',
      'debug WarningExtension in AppModule took N ms.',
      'warn ODD: Something is odd.',
      'debug The application is closing.',
      'error Leaky.onDispose() failed.',
    ]);
    expect(app.events.eventNames()).to.eql([]);
  });

  it("logs events to the App-level logger even when the root exports a module's own", async () => {
    const [perApp, perMod] = [recorder(), recorder()];
    await start({ providersPerApp: [perApp.provider], providersPerMod: [perMod.provider], exports: [Logger] });
    expect([perApp.lines.length, perMod.lines.length]).to.eql([1, 0]);
  });

  it('uses a logger that a later extension provides', async () => {
    const { lines, provider } = recorder();
    class LateExtension {
      init(ctx: ExtensionContext) {
        ctx.root.addProvider('App', provider);
      }
    }
    await start({ extensions: [LateExtension] });
    expect(lines.join()).to.include('LateExtension');
  });

  it('logs what fails while a failed commit is undone, and then lets go of the events', async () => {
    const { lines, provider } = recorder();
    let events!: Application['events'];
    @injectable()
    class FailingExtension {
      constructor(app: Application) {
        events = app.events;
      }
      init(ctx: ExtensionContext) {
        ctx.onCommit(() => Promise.reject(new Error('no commit')));
        ctx.onDispose(() => Promise.reject(new Error('no undo')));
      }
    }
    const error = await start({ providersPerApp: [provider], extensions: [FailingExtension] }).catch((e) => e);
    expect(error.message).to.equal('no commit');
    expect(lines).to.have.lengthOf(1);
    expect(lines[0]).to.include('no undo');
    expect(events.eventNames()).to.eql([]);
  });

  it('writes through winston, patched by a factory method, with the stack in the message', async () => {
    const entries: winston.LogEntry[] = [];
    const stream = new Writable({ objectMode: true, write: (entry, _, done) => done(void entries.push(entry)) });
    class WinstonFactory {
      @factoryMethod()
      create(config: LoggerConfig) {
        const logger = winston.createLogger({
          levels: { off: -1, fatal: 0, error: 1, warn: 2, info: 3, debug: 4, trace: 5, all: 6 },
          level: config.level,
          transports: [new winston.transports.Stream({ stream })],
        });
        return Object.assign(logger, {
          setLevel: (level: string) => (logger.level = level),
          getLevel: () => logger.level,
        });
      }
    }
    const app = await start({
      providersPerApp: [{ token: Logger, useFactory: [WinstonFactory, WinstonFactory.prototype.create] }, Leaky],
      extensions: [WarningExtension],
    });
    app.get(Logger).setLevel('debug');
    await app.close();
    await new Promise(setImmediate);
    expect(entries.map((entry) => entry.level)).to.eql(['warn', 'debug', 'error']);
    expect(entries[2]!.message).to.match(/still open\n +at Leaky\.onDispose/);
  });

  it('writes through pino', async () => {
    const entries: unknown[] = [];
    const instance = pino({ base: null, timestamp: false }, { write: (line) => entries.push(JSON.parse(line)) });
    await start({
      providersPerApp: [{ token: Logger, useFactory: () => new PinoLogger(instance) }],
      extensions: [WarningExtension],
    });
    expect(entries).to.eql([{ level: 40, msg: 'ODD: Something is odd.' }]);
  });
});
