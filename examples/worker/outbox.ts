/** Messages that wait to be sent. It lives at `App`, so every job sees the same one. */
export class Outbox {
  readonly #messages: string[] = [];

  add(message: string): void {
    this.#messages.push(message);
  }

  take(): string | undefined {
    return this.#messages.shift();
  }
}
