import { inspect } from 'node:util';
import { Application, type ApplicationOptions, type Class, MortiseError } from 'mortise';
import { HttpServer, type ListenOptions } from 'mortise/http';
import { checkOptions, option } from 'mortise/kit';
import { Logger, logSafely } from 'mortise/logger';
import { closeOnSignals } from './signals.js';

/** What `serve` takes. */
export interface ServeOptions extends ListenOptions, ApplicationOptions {
  /** How long the process may live on once a signal has closed the application. Default: 3,000. */
  readonly exitGraceMs?: number;
}

const RULES = { exitGraceMs: option.integer({ min: 0, orInfinity: true }).default(3000) };

/**
 * Runs an application as the process's main job: creates it, listens, logs the address, and closes on SIGINT and
 * SIGTERM. If it cannot start, it prints why and exits with 1. To handle that yourself, use `Application.create`.
 *
 * @example await serve(AppModule, { port: process.env.PORT });
 */
export async function serve(root: Class, options: ServeOptions = {}): Promise<Application> {
  const { port, host, exitGraceMs, ...appOptions } = options;
  let app: Application | undefined;
  try {
    const own = checkOptions({ exitGraceMs }, RULES, { code: 'INVALID_OPTION', owner: '`serve`' });
    app = await Application.create(root, appOptions);
    const origin = await app.get(HttpServer).listen({ port, host });
    closeOnSignals(app, own.exitGraceMs);
    const logger = app.get(Logger, { optional: true });
    if (logger) logSafely(logger, 'info', `Listening on ${origin}`);
    else process.stdout.write(`Listening on ${origin}\n`);
    return app;
  } catch (error) {
    await app?.close();
    const report = error instanceof MortiseError ? error.message : inspect(error);
    await new Promise((resolve) => process.stderr.write(`${report}\n`, resolve));
    process.exit(1);
  }
}
