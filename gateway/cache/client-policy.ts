/** The strictest terms among the parts of one client's answer. */
export class ClientPolicy {
  #lifetime = Number.POSITIVE_INFINITY;
  #isPrivate: boolean;
  readonly #vary = new Set(['accept']);

  constructor(isPrivate: boolean) {
    this.#isPrivate = isPrivate;
  }

  add(lifetime: number, isPrivate: boolean, vary: string[]): void {
    this.#lifetime = Math.min(this.#lifetime, lifetime);
    this.#isPrivate ||= isPrivate;
    for (const name of vary) this.#vary.add(name);
  }

  forbid(): void {
    this.#lifetime = 0;
  }

  /** A browser serves one user after another, so a private answer varies on `credentials`. */
  toHeaders(credentials: string[]): Record<string, string> {
    const seconds = Math.floor(this.#lifetime / 1000);
    if (seconds <= 0 || !Number.isFinite(seconds)) return { 'cache-control': 'no-store' };
    // Some CDNs ignore `Vary`.
    const isPrivate = this.#isPrivate || credentials.some((name) => this.#vary.has(name));
    const vary = new Set([...this.#vary, ...(isPrivate ? credentials : [])]);
    return {
      'cache-control': `max-age=${seconds}, ${isPrivate ? 'private' : 'public'}`,
      vary: [...vary].join(', '),
    };
  }
}
