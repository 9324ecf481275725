import { Child } from './child-process.js';

/** Whatever the developer's shell has set, a test never reaches their data or depends on their settings. */
export const CONDUIT_DEFAULTS: NodeJS.ProcessEnv = {
  HOST: '127.0.0.1',
  PORT: '0',
  DATA_DIR: 'memory://',
  DATABASE_URL: undefined,
  JWT_SECRET: undefined,
  CORS_ORIGINS: undefined,
  VALIDATE_RESPONSES: undefined,
  TRUST_PROXY: undefined,
  SHUTDOWN_DELAY_MS: undefined,
};

export interface Conduit {
  /** Such as `http://127.0.0.1:41234`. The API is under `/api`. */
  readonly origin: string;
  readonly child: Child;
  /** Sends SIGTERM, or the given signal, and waits for the end. */
  readonly stop: Child['stop'];
}

/** Runs the Conduit example as `npm start` does, without waiting for it to listen. `cwd` names another checkout. */
export function spawnConduit(env: NodeJS.ProcessEnv = {}, cwd?: string): Child {
  const loader = ['--conditions=mortise-source', '--import=./spec/support/register-typescript.js'];
  return new Child(process.execPath, [...loader, 'examples/run.ts', 'conduit'], {
    cwd,
    env: { ...CONDUIT_DEFAULTS, ...env },
  });
}

/**
 * Starts the Conduit example in a child process, by default on a free port with an in-memory database.
 *
 * @example
 * const conduit = await startConduit({ DATABASE_URL: await postgres.createDatabase() });
 * await fetch(`${conduit.origin}/api/tags`);
 * await conduit.stop();
 */
export async function startConduit(env?: NodeJS.ProcessEnv): Promise<Conduit> {
  const child = spawnConduit(env);
  return { origin: await child.address(), child, stop: (signal) => child.stop(signal) };
}
