import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { HttpError } from './http-error.js';
import { arrivingRequest, type Closable, linger } from './linger.js';
import type { HttpLimits } from './options.js';

/** A parser that has failed reports it again for each later chunk. */
const refused = new WeakSet<Socket>();

/** The response whose turn it is on this socket. */
export function responseOn(socket: Socket): ServerResponse | undefined {
  return (socket as { _httpMessage?: ServerResponse | null })._httpMessage ?? undefined;
}

/** Answers input that Node's parser refused, after the answers to the requests that came before it. */
export function refuseInput(error: NodeJS.ErrnoException, socket: Socket, limits: HttpLimits, server: Closable): void {
  if (socket.writableEnded) return;
  if (!socket.writable || error.code === 'ECONNRESET') return void socket.destroy();
  // Node takes the end of the input to mean that the client has left, but it does not act on that after an error.
  if (socket.readableEnded && responseOn(socket)?.req.complete) return void socket.end();
  if (refused.has(socket)) return;
  refused.add(socket);
  socket.once('end', () => socket.end());
  const isInBody = arrivingRequest(socket) !== undefined;

  const answerInTurn = (): void => {
    if (!socket.writable) return;
    const res = responseOn(socket);
    // Node's own listener comes first, and gives the socket to the next response.
    if (res && (res.req.complete || res.writableEnded)) return void res.once('finish', answerInTurn);
    if (res?.headersSent) return void socket.destroy();
    // A request whose body breaks after its answer must not get a second one.
    if (isInBody && !res) socket.end();
    else socket.end(responseText(problemFor(error.code, limits)));
    linger(socket, server);
  };
  answerInTurn();
}

function problemFor(code: string | undefined, limits: HttpLimits): HttpError {
  if (code === 'HPE_HEADER_OVERFLOW') return HttpError.overLimit('headerBytes', limits);
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return HttpError.overLimit('requestTimeoutMs', limits);
  if (code === 'HPE_INVALID_URL') {
    return new HttpError(400, 'The URL is not valid. Percent-encode control characters and non-ASCII text.');
  }
  return new HttpError(400, 'The request is not valid HTTP/1.1.');
}

/** There is no response object for such input, so the answer is written by hand. */
function responseText(problem: HttpError): string {
  const body = JSON.stringify(problem);
  const head = [
    `HTTP/1.1 ${problem.status} ${problem.title}`,
    `date: ${new Date().toUTCString()}`,
    'connection: close',
    'content-type: application/problem+json; charset=utf-8',
    `content-length: ${body.length}`,
  ];
  return `${head.join('\r\n')}\r\n\r\n${body}`;
}
