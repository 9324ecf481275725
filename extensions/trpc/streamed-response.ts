/** How one of tRPC's streamed formats says that it is alive. */
interface Heartbeat {
  /** What tRPC's own server would send, and its client skips. */
  readonly text: string;
  /** What each message ends with. tRPC may write one in several chunks. */
  readonly terminator: string;
}

const EVENTS: Heartbeat = { text: 'event: ping\ndata: \n\n', terminator: '\n\n' };
const JSON_LINES: Heartbeat = { text: ' ', terminator: '\n' };

/**
 * Adds a heartbeat to a streamed response, and ends it when `dropSignal` aborts. tRPC is not asked to do either. Before
 * 11.12 it streams on after an abort. Its own ping reads a value ahead, and if the procedure throws while the client is
 * slow or gone, that is an unhandled rejection.
 */
export function superviseStream(
  response: Response,
  heartbeatMs: number,
  dropSignal: AbortSignal | undefined,
): Response {
  const heartbeat = heartbeatOf(response);
  if (!heartbeat || !response.body) return response;
  const reader = (response.body as ReadableStream<Uint8Array>).getReader();
  // Cancelling ends the read that is waiting. A failure is of no use to a client that is being dropped.
  const drop = (): void => void reader.cancel().catch(() => {});
  if (dropSignal?.aborted) drop();
  else dropSignal?.addEventListener('abort', drop);

  let isBetweenMessages = true;
  let isCancelled = false;
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const beat = (): void => {
        if (controller.desiredSize! > 0) controller.enqueue(Buffer.from(heartbeat.text));
      };
      const timer = heartbeatMs > 0 && isBetweenMessages ? setInterval(beat, heartbeatMs) : undefined;
      const { done, value } = await reader.read().finally(() => clearInterval(timer));
      if (isCancelled) return;
      if (done) return controller.close();
      isBetweenMessages = String.fromCharCode(...value.subarray(-2)).endsWith(heartbeat.terminator);
      controller.enqueue(value);
    },
    cancel(reason) {
      isCancelled = true;
      return reader.cancel(reason);
    },
  });
  return new Response(body, response);
}

function heartbeatOf({ headers }: Response): Heartbeat | undefined {
  if (headers.get('content-type')?.startsWith('text/event-stream')) return EVENTS;
  // A streamed batch has the same content type as a whole one.
  return headers.has('transfer-encoding') ? JSON_LINES : undefined;
}
