import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { injectable } from 'mortise';
import { Logger } from 'mortise/logger';

// Digests have one length, which `timingSafeEqual` needs.
const digest = (credentials: string | Buffer): Buffer => createHash('sha256').update(credentials).digest();

/** `ADMIN_PASSWORD`, or else a random one that is printed once and lasts as long as the process. */
@injectable()
export class AdminPassword {
  readonly #expected: Buffer;

  constructor(logger: Logger) {
    let password = process.env.ADMIN_PASSWORD;
    if (!password) {
      password = randomBytes(16).toString('hex');
      logger.log('warn', `ADMIN_PASSWORD is not set. Sign in as admin with the password ${password}`);
    }
    this.#expected = digest(`admin:${password}`);
  }

  accepts(credentials: Buffer): boolean {
    return timingSafeEqual(digest(credentials), this.#expected);
  }
}
