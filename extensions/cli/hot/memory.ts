import { RestartNeeded } from './restarts.js';

const DEFAULT_LIMIT_MB = 512;

/** Node.js cannot unload a module, so each reload leaks. This bounds the growth since the first of them. */
export class MemoryBound {
  readonly #limitMb = Number(process.env.MORTISE_HOT_MEMORY_MB || DEFAULT_LIMIT_MB);
  #baseline: number | undefined;

  constructor() {
    if (this.#limitMb > 0) return;
    process.stderr.write(`MORTISE_HOT_MEMORY_MB is not a number above 0, so ${DEFAULT_LIMIT_MB} applies.\n`);
    this.#limitMb = DEFAULT_LIMIT_MB;
  }

  check(): void {
    const usedMb = process.memoryUsage.rss() / 2 ** 20;
    const grownMb = usedMb - (this.#baseline ??= usedMb);
    if (grownMb <= this.#limitMb) return;
    throw new RestartNeeded(`memory has grown by ${Math.ceil(grownMb)} MB, and Node.js cannot unload old code`);
  }
}
