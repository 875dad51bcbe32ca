import { shopError } from '../shop-error.ts';

const maxWaiting = 1_000;

/** The events that one subscriber has yet to read. Unlike a generator, it can be ended while a read waits. */
export class EventQueue<Event> implements AsyncIterableIterator<Event> {
  readonly #waiting: Event[] = [];
  readonly #onEnd: () => void;
  #ended = false;
  #overflowed = false;
  #wake?: () => void;

  constructor(onEnd: () => void) {
    this.#onEnd = onEnd;
  }

  push(event: Event): void {
    if (this.#waiting.push(event) > maxWaiting) {
      this.#overflowed = true;
      void this.return();
    }
    this.#wake?.();
  }

  async next(): Promise<IteratorResult<Event>> {
    while (!this.#ended && this.#waiting.length === 0) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    if (this.#overflowed)
      throw shopError('UNAVAILABLE', `More than ${maxWaiting} events were left unread. Subscribe again.`);
    return this.#ended ? { done: true, value: undefined } : { value: this.#waiting.shift() as Event };
  }

  async return(): Promise<IteratorResult<Event>> {
    this.#ended = true;
    this.#waiting.length = 0;
    this.#onEnd();
    this.#wake?.();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
