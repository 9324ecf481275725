import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { injectable } from 'mortise';
import { Logger } from 'mortise/logger';

// Digests have one length, which `timingSafeEqual` needs.
const digest = (text: string): Buffer => createHash('sha256').update(text.normalize()).digest();

/** `DASHBOARD_PASSWORD`, or else a random one that is printed once and lasts as long as the process. */
@injectable()
export class Password {
  readonly #expected: Buffer;

  constructor(logger: Logger) {
    let password = process.env.DASHBOARD_PASSWORD;
    if (!password) {
      password = randomBytes(16).toString('hex');
      logger.log('warn', `DASHBOARD_PASSWORD is not set. Sign in with ${password}`);
    }
    this.#expected = digest(password);
  }

  accepts(attempt: unknown): boolean {
    return typeof attempt === 'string' && timingSafeEqual(digest(attempt), this.#expected);
  }
}
