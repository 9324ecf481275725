import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ApplicationOptions, injectable, type RootModuleMetadata } from 'mortise';
import { type Handler, HttpModule, type HttpOptions } from 'mortise/http';
import { defineRoute, type HttpMethod, ROUTES, RoutingModule } from 'mortise/routing';
import { start } from '../../support/http.js';

/** An extension's entry that serves handlers, keyed as `/path` or `POST /path`. */
export function routes(handlers: Record<string, Handler>) {
  @injectable()
  class TestRoutes {
    init() {
      return Object.entries(handlers).map(([key, handler]) => {
        const [path, method = 'GET'] = key.split(' ').reverse();
        return defineRoute({ method: method as HttpMethod, path: path!, handler });
      });
    }
  }
  return { extension: TestRoutes, group: ROUTES };
}

type Setup = RootModuleMetadata & { http?: HttpOptions; app?: ApplicationOptions };

/** Starts routing alone, with these handlers. */
export function serve(handlers: Record<string, Handler>, { http, app, ...metadata }: Setup = {}) {
  const imports = http ? [HttpModule.withParams(http)] : [];
  const extensions = [routes(handlers), ...(metadata.extensions ?? [])];
  return start({ ...metadata, imports, extensions }, { ...app, stack: [RoutingModule] });
}

/** The text of a request's head, on a connection that stays open. */
export function head(line: string, ...headers: string[]) {
  return [`${line} HTTP/1.1`, 'host: localhost', ...headers, '', ''].join('\r\n');
}

/** The same, as the last request on its connection. */
export function last(line: string, ...headers: string[]) {
  return head(line, ...headers, 'connection: close');
}

/** A connection that a test drives by hand. */
export function dial(to: number | Socket, request = '') {
  const socket = typeof to === 'number' ? connect(to, '127.0.0.1') : to;
  let text = '';
  socket.on('data', (chunk) => (text += String(chunk))).on('error', () => {});
  socket.write(request);
  return {
    socket,
    closed: new Promise<string>((resolve) => socket.on('close', () => resolve(text))),
    async receive(part: string) {
      while (!text.includes(part)) await once(socket, 'data');
      return text;
    },
  };
}

export async function until(condition: () => unknown) {
  for (let tries = 0; !condition(); tries++) {
    if (tries === 2000) throw new Error(`This never came true: ${String(condition)}`);
    await sleep(2);
  }
}

export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

export function never() {
  return new Promise<never>(() => {});
}

export function throwing(error: Error) {
  return () => {
    throw error;
  };
}

export async function rejects(promise: Promise<unknown>) {
  return (await Promise.allSettled([promise]))[0].status === 'rejected';
}
