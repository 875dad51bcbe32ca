import { LRUCache } from 'lru-cache';
import type { ChargeOrder, Standing } from './counters.ts';

interface Counter {
  used: number;
  endsAt: number;
}

/** Counts in this process. A refusal also counts as use, so a caller who keeps trying is not forgotten. */
export class MemoryCounters {
  #counters = new LRUCache<string, Counter>({ max: 1 });

  charge({ charges, maxCounters }: ChargeOrder): Standing[] {
    if (this.#counters.max !== maxCounters) this.#resize(maxCounters);
    const now = Math.floor(performance.now());
    const entries = charges.map((charge) => {
      const found = this.#counters.get(charge.key);
      return {
        charge,
        counter: found && found.endsAt > now ? found : { used: 0, endsAt: now + charge.window },
      };
    });
    const standings = entries.map(({ counter }): Standing => [counter.used, counter.endsAt - now]);
    if (entries.some(({ charge, counter }) => counter.used + charge.amount > charge.limit)) return standings;
    for (const { charge, counter } of entries) {
      counter.used += charge.amount;
      this.#counters.set(charge.key, counter);
    }
    return standings;
  }

  close(): void {
    this.#counters.clear();
  }

  #resize(max: number): void {
    const resized = new LRUCache<string, Counter>({ max });
    for (const key of this.#counters.rkeys()) resized.set(key, this.#counters.peek(key));
    this.#counters = resized;
  }
}
