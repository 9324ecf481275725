/** One dropped connection should not shut everyone out, so this many failures in a row bring no pause. */
const FREE_FAILURES = 3;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;
/** A mistaken `Retry-After` must not stop all verifying until a restart. */
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** Decides how long to leave a failing server alone. The pause doubles with each failure in a row. */
export class BackOff {
  #failures = 0;
  #nextPauseMs = FIRST_PAUSE_MS;
  #resumeAt = 0;

  get remainingMs(): number {
    return Math.max(0, this.#resumeAt - Date.now());
  }

  succeed(): void {
    this.#failures = 0;
    this.#nextPauseMs = FIRST_PAUSE_MS;
  }

  /** Takes the server's answer, if there was one. */
  fail(response: Response | undefined): void {
    const askedMs = retryAfterMs(response?.headers);
    if (++this.#failures <= FREE_FAILURES && response?.status !== 429 && askedMs === 0) return;
    this.#resumeAt = Date.now() + Math.max(this.#nextPauseMs, Math.min(askedMs, LONGEST_RETRY_AFTER_MS));
    this.#nextPauseMs = Math.min(this.#nextPauseMs * 2, LONGEST_PAUSE_MS);
  }
}

/** Reads seconds or a date (RFC 9110 §10.2.3). A date is by the server's clock, which may differ from this one. */
function retryAfterMs(headers: Headers | undefined): number {
  const value = headers?.get('retry-after') ?? '';
  if (/^\d+$/.test(value)) return Number(value) * 1000;
  return Math.max(0, parseHttpDate(value) - (parseHttpDate(headers?.get('date') ?? '') || Date.now())) || 0;
}

/** `Date.parse` alone finds a date in text such as `1.5`, and reads the form with no zone as local time. */
function parseHttpDate(text: string): number {
  return /^[A-Z][a-z]{2}/.test(text) ? Date.parse(text.endsWith('GMT') ? text : `${text} GMT`) : NaN;
}
