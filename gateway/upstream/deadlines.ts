interface Expiring {
  readonly startedAt: number;
  expire(): void;
}

/** Times out any number of entries with one timer. They all have the same timeout, so the oldest is due first. */
export class Deadlines {
  readonly #timeout: number;
  readonly #entries = new Set<Expiring>();
  #timer: NodeJS.Timeout | undefined;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  add(entry: Expiring): void {
    this.#entries.add(entry);
    this.#timer ??= this.#sweepIn(this.#timeout);
  }

  remove(entry: Expiring): void {
    this.#entries.delete(entry);
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #sweepIn(delay: number): NodeJS.Timeout {
    return setTimeout(() => this.#sweep(), Math.ceil(delay)).unref();
  }

  #sweep(): void {
    for (const entry of this.#entries) {
      const left = entry.startedAt + this.#timeout - performance.now();
      if (left > 0) {
        this.#timer = this.#sweepIn(left);
        return;
      }
      this.#entries.delete(entry);
      entry.expire();
    }
    this.#timer = undefined;
  }
}
