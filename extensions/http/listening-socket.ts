import { isDeepStrictEqual } from 'node:util';
import { nodeTransport } from './node-transport.js';
import type { HttpSettings, Listener } from './options.js';

/** The options that a transport acts on. The pipeline reads all others for each request. */
const SOCKET_OPTIONS: Record<string, (settings: HttpSettings) => unknown> = {
  https: ({ https }) => https,
  keepAliveMs: ({ keepAliveMs }) => keepAliveMs,
  batchAnswers: ({ batchAnswers }) => batchAnswers,
  'limits.headerBytes': ({ limits }) => limits.headerBytes,
  'limits.requestTimeoutMs': ({ limits }) => limits.requestTimeoutMs,
};

/** A transport's listener, with the settings that it was opened with. It outlives changes of those settings. */
export class ListeningSocket {
  constructor(
    readonly listener: Listener,
    private readonly initial: HttpSettings,
  ) {}

  /** The names of the options whose values in `settings` this socket cannot adopt. */
  fixedOptions(settings: HttpSettings): readonly string[] {
    const { listener, initial } = this;
    const [before, after] = [initial.transport ?? nodeTransport, settings.transport ?? nodeTransport];
    // A listener that takes updates can tell for itself what a new transport of its own kind changes.
    const isSameTransport = listener.update ? before.name === after.name : before === after;
    const fixed = listener.update ? (listener.fixedOptions?.(settings) ?? []) : changedOptions(initial, settings);
    return isSameTransport ? fixed : ['transport', ...fixed];
  }

  update(settings: HttpSettings): void {
    this.listener.update?.(settings);
  }
}

function changedOptions(before: HttpSettings, after: HttpSettings): string[] {
  return Object.entries(SOCKET_OPTIONS)
    .filter(([, read]) => !isDeepStrictEqual(read(before), read(after)))
    .map(([name]) => name);
}
