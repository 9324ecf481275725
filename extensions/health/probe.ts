import { type Logger, logSafely } from 'mortise/logger';
import type { HealthCheck } from './checks.js';

/** A probe's answer. It never says why a check failed: that goes to the log. */
export interface HealthReport {
  readonly status: 'up' | 'down' | 'closing';
  readonly checks: readonly { readonly name: string; readonly status: 'up' | 'down' }[];
}

/** Runs one kind of check, side by side. */
export class Probe {
  constructor(
    private readonly kind: string,
    private readonly checks: readonly HealthCheck[],
    private readonly timeoutMs: number,
    private readonly logger: Logger | undefined,
  ) {}

  async run(): Promise<HealthReport> {
    const checks = await Promise.all(this.checks.map((check) => this.#runCheck(check)));
    return { status: checks.every(({ status }) => status === 'up') ? 'up' : 'down', checks };
  }

  async #runCheck(check: HealthCheck): Promise<HealthReport['checks'][number]> {
    const { name } = check;
    try {
      if ((await withTimeLimit(check, this.timeoutMs)) !== false) return { name, status: 'up' };
      logSafely(this.logger, 'warn', `The ${this.kind} check '${name}' gave false.`);
    } catch (error) {
      logSafely(this.logger, 'warn', `The ${this.kind} check '${name}' failed.`, error);
    }
    return { name, status: 'down' };
  }
}

async function withTimeLimit(check: HealthCheck, timeoutMs: number): Promise<unknown> {
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const overdue = new Promise<never>((_, reject) => {
    timer = setTimeout(() => {
      const error = new DOMException(`It took longer than \`timeoutMs\` (${timeoutMs}).`, 'TimeoutError');
      reject(error);
      controller.abort(error);
    }, timeoutMs);
  });
  try {
    return await Promise.race([overdue, check.check(controller.signal)]);
  } finally {
    clearTimeout(timer);
  }
}
