import { Application, type Extension, type ExtensionContext, type Generation, injectable } from 'mortise';
import { subscribe } from './event-log.js';
import { logSafely } from './log-safely.js';
import { Logger } from './logger.js';

/** Writes `app.events` to the App-level logger for as long as its generation is the live one. */
@injectable()
export class LoggerExtension implements Extension<void> {
  constructor(private readonly app: Application) {}

  init(ctx: ExtensionContext): void {
    let unsubscribe: (() => void) | undefined;
    let closing = false;

    ctx.onCommit(() => {
      // Injecting the logger would build it before later extensions could provide it, or what it needs.
      const plan = ctx.planScope('App');
      const logger = plan.resolver(ctx.module, Logger)(plan.open()) as Logger;
      unsubscribe = subscribe(this.app.events, (level, message, error) => {
        if (this.#shouldLog(ctx.generation)) logSafely(logger, level, message, error);
      });
    });
    ctx.onRetire((next) => {
      closing = !next;
      // Providers are disposed after every hook, and their failures belong in the log.
      if (closing) this.app.events.once('closed', () => unsubscribe?.());
      else unsubscribe?.();
    });
    ctx.onDispose(() => {
      if (!closing) unsubscribe?.();
    });
  }

  /** Two generations are subscribed during a change, and only one of them may write each event. */
  #shouldLog(generation: Generation): boolean {
    try {
      const { live } = this.app;
      // The change that takes logging away has no later generation to report it.
      return live === generation || !live.extensions.some(({ name }) => name === LoggerExtension.name);
    } catch {
      // Start-up failed as it committed: no generation is live, so no other will report what goes wrong now.
      return true;
    }
  }
}
