import { EventEmitter } from 'eventemitter3';
import { AsyncContext } from '../async-context.js';
import type { Runtime } from '../di/runtime.js';
import type { Class, Token } from '../di/token.js';
import { MortiseError } from '../errors.js';
import { buildGraph, type Rewriter } from '../modules/graph.js';
import { runAll, Watchdog } from '../tasks.js';
import { type ApplicationEvents, reportFailure, reportWarning } from './events.js';
import type { Generation } from './generation.js';
import { ModuleManager } from './module-manager.js';
import { GenerationManager } from './generation-manager.js';

/** What `Application.create` takes besides the root module. */
export interface ApplicationOptions {
  /** How long any one `init`, factory, `onInit`, `onCommit` or `onDispose` may take. Default: 30,000. */
  readonly hookTimeoutMs?: number;
  /** How long work in flight gets to finish after a change, or when closing. Default: 10,000. */
  readonly drainTimeoutMs?: number;
  /** How many changes `ModuleManager.rollback()` can undo. Default: 10. */
  readonly historyLimit?: number;
  /** Makes start-up, or a change, reject on any warning that a fresh start of those modules gives. Default: false. */
  readonly strict?: boolean;
  /** Builds the application but runs no `onLive` hook, for a tool that only reads it. Default: false. */
  readonly dryRun?: boolean;
  /** Swaps modules and providers as they are declared, as `mortise/testing` does. */
  readonly rewriter?: Rewriter;
}

/**
 * A running application. It can be injected.
 *
 * @example
 * const app = await Application.create(AppModule);
 * app.get(Mailer).send(message);
 * await app.close();
 */
export class Application {
  readonly events: EventEmitter<ApplicationEvents> = new EventEmitter();
  /** The deadline for work in flight, for extensions that wait for work of their own. */
  readonly drainTimeoutMs: number;
  readonly #generations: GenerationManager;

  /** @internal Public only so that the class can be a token. */
  constructor({
    hookTimeoutMs = 30_000,
    drainTimeoutMs = 10_000,
    historyLimit = 10,
    strict,
    dryRun,
  }: ApplicationOptions) {
    for (const [name, value] of Object.entries({ hookTimeoutMs, drainTimeoutMs, historyLimit })) {
      if (typeof value === 'number' && value >= 0) continue;
      throw new MortiseError('INVALID_OPTION', `\`${name}\` must be a number from 0 up, not ${String(value)}.`);
    }
    const runtime: Runtime = {
      hookTimeoutMs,
      drainTimeoutMs,
      strict: Boolean(strict),
      dryRun: Boolean(dryRun),
      providers: [],
      openScopes: new Set(),
      asyncContext: new AsyncContext(),
      warn: (warning) => reportWarning(this.events, warning),
      report: (error, during) => reportFailure(this.events, error, during),
      dispose: (disposals) => runAll(disposals, runtime.report, new Watchdog(hookTimeoutMs)),
      disposeLate: (disposal) => void runtime.dispose([disposal]),
    };
    this.drainTimeoutMs = drainTimeoutMs;
    this.#generations = new GenerationManager(runtime, this.events);
    const modules = new ModuleManager(this.#generations, historyLimit, runtime.asyncContext.change);
    runtime.providers.push({ token: Application, useValue: this }, { token: ModuleManager, useValue: modules });
  }

  /** Builds and starts an application. If that fails, it disposes what it had built and rejects with the cause. */
  static async create(root: Class, options: ApplicationOptions = {}): Promise<Application> {
    const app = new Application(options);
    const settings = { rewriter: options.rewriter ?? {}, inheritedKeys: new WeakMap<object, string>() };
    await app.#generations.advance(buildGraph(root, new Map(), settings));
    return app;
  }

  /** The generation that new work should begin on. */
  get live(): Generation {
    return this.#generations.live;
  }

  /** True from the moment that `close()` is called. */
  get closing(): boolean {
    return this.#generations.closing;
  }

  /** The App or Mod instance that the live root module would inject. */
  get<T>(token: Token<T>, options?: { optional?: false }): T;
  get<T>(token: Token<T>, options: { optional?: boolean }): T | undefined;
  get<T>(token: Token<T>, options?: { optional?: boolean }): T | undefined {
    return this.#generations.live.get(token, options?.optional);
  }

  /** Stops new work, waits for work in flight up to the deadline, and disposes providers, dependants first. */
  close(): Promise<void> {
    return this.#generations.close();
  }
}
