import { inspect } from 'node:util';
import { Application, type ApplicationOptions, type Class, MortiseError } from 'mortise';
import { HttpServer, type ListenOptions } from 'mortise/http';
import { Logger, logSafely } from 'mortise/logger';

/** What `serve` takes. */
export interface ServeOptions extends ListenOptions, ApplicationOptions {}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** A terminal's Ctrl-C arrives twice under npm, which forwards it. Only a later one means "now". */
const REPEAT_WINDOW_MS = 1000;

/**
 * Runs an application as the process's main job: creates it, listens, logs the address, and closes on SIGINT and
 * SIGTERM. If it cannot start, it prints why and exits with 1. To handle that yourself, use `Application.create`.
 *
 * @example await serve(AppModule, { port: process.env.PORT });
 */
export async function serve(root: Class, { port, host, ...options }: ServeOptions = {}): Promise<Application> {
  let app: Application | undefined;
  try {
    app = await Application.create(root, options);
    const origin = await app.get(HttpServer).listen({ port, host });
    closeOnSignals(app);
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

function closeOnSignals(app: Application): void {
  let firstAt: number | undefined;
  const onSignal = (): void => {
    firstAt ??= performance.now();
    if (performance.now() - firstAt > REPEAT_WINDOW_MS) process.exit(1);
    void app.close();
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  app.events.once('closed', () => {
    // After a signal the listeners stay. Without one, the copy that npm forwards would kill the process as it exits.
    if (firstAt === undefined) for (const signal of SIGNALS) process.off(signal, onSignal);
  });
}
