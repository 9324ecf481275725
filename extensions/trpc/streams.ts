import { isDeepStrictEqual } from 'node:util';
import { TRPCError } from '@trpc/server';
import type { RequestContext } from 'mortise/http';
import type { ServedProcedure } from './tree.js';

interface OpenStream {
  readonly served: ServedProcedure;
  readonly request: RequestContext;
  /** The `Streams` of the generation that serves it. It is undefined once the stream has been stopped. */
  owner: Streams | undefined;
}

/**
 * The open streams of queries and mutations that return an async iterable. Their clients do not reconnect, so a stream
 * outlasts a live change unless that changes its procedure. All procedures share a route, so routing cannot tell.
 */
export class Streams {
  readonly #byPath: ReadonlyMap<string, ServedProcedure>;
  readonly #open = new Set<OpenStream>();
  /** Set when a live change retires this generation. `next` is undefined if the new one serves no tRPC. */
  #retirement: { readonly next: Streams | undefined } | undefined;

  constructor(served: readonly ServedProcedure[]) {
    this.#byPath = new Map(served.map((one) => [one.path, one]));
  }

  /** Passes on a procedure's values until a live change stops it. */
  async *watch(values: AsyncIterable<unknown>, served: ServedProcedure, request: RequestContext): AsyncGenerator {
    const stream: OpenStream = { served, request, owner: undefined };
    this.#add(stream);
    request.onEnd(() => stream.owner && stream.owner.#open.delete(stream));
    try {
      for await (const value of values) {
        if (!stream.owner) break;
        yield value;
      }
    } catch (error) {
      // A procedure that heeds its signal may stop by throwing.
      if (stream.owner || (error as Error | undefined)?.name !== 'AbortError') throw error;
    }
    if (stream.owner) return;
    throw new TRPCError({ code: 'SERVICE_UNAVAILABLE', message: 'The procedure has changed. Call it again.' });
  }

  /** Moves the streams to the next generation, and stops those whose procedure it does not serve as this one does. */
  handOver(next: Streams | undefined): void {
    this.#retirement = { next };
    for (const stream of this.#open) this.#add(stream);
    this.#open.clear();
  }

  #add(stream: OpenStream): void {
    if (!this.#retirement) {
      stream.owner = this;
      return void this.#open.add(stream);
    }
    const { next } = this.#retirement;
    if (next && isSame(stream.served, next.#byPath.get(stream.served.path))) return next.#add(stream);
    stream.owner = undefined;
    stream.request.abort();
  }
}

/** A router is built again when a provider that it injects is replaced, so comparing routers covers those providers too. */
function isSame(before: ServedProcedure, after: ServedProcedure | undefined): boolean {
  const guardsOf = ({ guards }: ServedProcedure): unknown[] => guards.map(({ item, module }) => [item, module.key]);
  return after?.router === before.router && isDeepStrictEqual(guardsOf(before), guardsOf(after));
}
