import { connect } from 'node:net';
import { Application, type ApplicationOptions, type Class, rootModule, type RootModuleMetadata } from 'mortise';
import { HTTP, type Transport } from 'mortise/http';
import { Logger } from 'mortise/logger';
import { HttpServer, RestModule } from 'mortise/rest';
import { running } from './hooks.js';

/** Keeps what is logged, as `level: message`, in place of printing it. */
export class RecordingLogger {
  readonly lines: string[] = [];
  log(level, message) {
    if (level !== 'debug') this.lines.push(`${level}: ${message}`);
  }
  setLevel() {}
  getLevel() {
    return 'info' as const;
  }
}

let transport: Transport | undefined;

/** Makes every server that `listen` starts use this transport. A set-up file calls it. */
export function useTransport(replacement: Transport) {
  transport = replacement;
}

/** The transport that `useTransport` set, for a spec that gives `HttpModule` new options in a live change. */
export function transportInUse() {
  return transport;
}

/** A root module with the REST stack, or with `stack` in its place. */
export function restRoot(metadata: RootModuleMetadata, stack: Class[] = [RestModule]): Class {
  @rootModule({ ...metadata, imports: [...stack, ...(metadata.imports ?? [])] })
  class AppModule {}
  return AppModule;
}

/** Starts a root module on a free loopback port. It is closed after the test. */
export async function listen(root: Class, options?: ApplicationOptions) {
  const app = await Application.create(root, options);
  running.add(app);
  // Specs give options of their own, so the transport joins the settings that came of them. It goes by the default's
  // name, or each later generation, which lacks it, would warn that the transport has changed.
  const { settings } = app.live.results(HTTP)[0] ?? {};
  if (transport && !settings!.transport) Object.assign(settings!, { transport: { ...transport, name: 'node:http' } });
  const origin = await app.get(HttpServer).listen({ port: 0 });
  return {
    app,
    origin,
    port: Number(new URL(origin).port),
    fetch: (path: string, init?: RequestInit) => fetch(origin + path, { redirect: 'manual', ...init }),
    /** Sends bytes as they are, and gives all that comes back until the server closes the connection. */
    raw: (request: string | Buffer) => exchangeRaw(origin, request),
  };
}

/** Starts the REST stack with this metadata on its root. `logs` holds what it logs above `debug`. */
export async function start(metadata: RootModuleMetadata, options?: ApplicationOptions & { stack?: Class[] }) {
  const logger = new RecordingLogger();
  const providersPerApp = [{ token: Logger, useValue: logger }, ...(metadata.providersPerApp ?? [])];
  const { stack, ...rest } = options ?? {};
  return { ...(await listen(restRoot({ ...metadata, providersPerApp }, stack), rest)), logs: logger.lines };
}

function exchangeRaw(origin: string, request: string | Buffer): Promise<string> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    const socket = connect(Number(new URL(origin).port), '127.0.0.1', () => socket.write(request));
    socket.on('data', (chunk) => chunks.push(chunk as Buffer)).on('error', () => {});
    socket.on('close', () => resolve(Buffer.concat(chunks).toString()));
  });
}
