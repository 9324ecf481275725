import type { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';

const CHECK_MS = 50;
/** A client must send `PERIOD_BYTES` in each period, so one that stalls or trickles is not waited for. */
const PERIOD_MS = 2000;
const PERIOD_BYTES = 2 ** 14;
const LONGEST_MS = 30_000;
const MOST_BYTES = 2 ** 26;

/** What lingering needs from the server. */
export interface Closable {
  readonly closing: boolean;
}

const lingering = new WeakSet<Socket>();

/**
 * Lets a client that has been answered go on sending, within bounds, and destroys the socket past them. Closing a socket
 * that has unread input resets it, and the client would lose the answer (RFC 9112 §9.6). With `req`, the bounds are
 * lifted when its body ends.
 */
export function linger(socket: Socket, server: Closable, req?: IncomingMessage): void {
  if (socket.destroyed || lingering.has(socket)) return;
  lingering.add(socket);
  const start = { at: performance.now(), bytes: socket.bytesRead };
  let period = start;

  const isPastBounds = (): boolean => {
    const now = { at: performance.now(), bytes: socket.bytesRead };
    const isTooLarge = now.bytes - start.bytes > MOST_BYTES;
    // A connection that can be used again is worth one period, whatever the size.
    if (now.at - period.at < PERIOD_MS) return isTooLarge && socket.writableEnded;
    const isTooSlow = now.bytes - period.bytes < PERIOD_BYTES || now.at - start.at >= LONGEST_MS;
    period = now;
    return isTooLarge || isTooSlow || server.closing;
  };
  const stop = (): void => {
    clearInterval(timer);
    lingering.delete(socket);
    socket.off('close', stop);
  };
  const timer = setInterval(() => (req?.complete ? stop() : isPastBounds() && socket.destroy()), CHECK_MS).unref();
  socket.on('close', stop);
  req?.once('end', stop).resume();
}

/** The request whose body is still arriving on this socket, if any. */
export function arrivingRequest(socket: Socket): IncomingMessage | undefined {
  const req = (socket as { parser?: { incoming?: IncomingMessage | null } | null }).parser?.incoming;
  return req && !req.complete ? req : undefined;
}

/** Closes the socket once its output has been written. */
export function closeWhenFlushed(socket: Socket): void {
  Socket.prototype.destroySoon.call(socket);
}

/** Takes the place of `destroySoon`, which Node calls after a connection's last answer, even in the middle of a body. */
export function closeAfterBody(socket: Socket, server: Closable): void {
  const req = arrivingRequest(socket);
  if (!req) return closeWhenFlushed(socket);
  socket.end();
  linger(socket, server, req);
  req.once('end', () => closeWhenFlushed(socket));
}
