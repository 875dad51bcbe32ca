import { addUsage, type UsageRecord, usageKey } from './usage-record.ts';
import { RecordsRefused, type UsageSink } from './usage-sinks.ts';

const RECORD_OVERHEAD = 500;
// Below what Node writes in one call, so that gateways which share a file do not interleave their lines.
const BATCH_CHARACTERS = 200_000;

/** The records that one sink has yet to take. While it is down they add up, to a bound. */
export class UsageOutbox {
  readonly #waiting = new Map<string, UsageRecord>();
  readonly #sink: UsageSink;
  readonly #maxSize: number;
  #size = 0;

  constructor(sink: UsageSink, maxSize: number) {
    this.#sink = sink;
    this.#maxSize = maxSize;
  }

  /** False if there is no room. */
  add(record: UsageRecord): boolean {
    if (!this.#waiting.has(usageKey(record))) {
      if (this.#size + sizeOf(record) > this.#maxSize) return false;
      this.#size += sizeOf(record);
    }
    addUsage(this.#waiting, record);
    return true;
  }

  /** Nothing may be added while this runs. If it rejects, what was not stored stays for the next time. */
  async deliver(signal: AbortSignal): Promise<void> {
    while (this.#waiting.size > 0) {
      const batch: UsageRecord[] = [];
      let size = 0;
      for (const record of this.#waiting.values()) {
        if (batch.length > 0 && size + sizeOf(record) > BATCH_CHARACTERS) break;
        batch.push(record);
        size += sizeOf(record);
      }
      const refusal = await this.#sink(batch, signal).catch((error: unknown) => {
        if (error instanceof RecordsRefused) return error;
        throw error;
      });
      for (const record of batch) this.#waiting.delete(usageKey(record));
      this.#size -= size;
      if (refusal) throw new RecordsRefused(`${refusal.message}. ${batch.length} records were dropped.`);
    }
  }
}

function sizeOf({ signature }: UsageRecord): number {
  return RECORD_OVERHEAD + signature.length;
}
