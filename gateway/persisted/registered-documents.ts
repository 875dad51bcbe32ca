import type { Redis } from 'ioredis';
import { LRUCache } from 'lru-cache';
import { hashDocument } from './hash-document.ts';

/** Where replicas share what is registered. */
interface SharedStore {
  client: Pick<Redis, 'get' | 'set'>;
  /** In milliseconds. */
  ttl: number;
}

const KEY_PREFIX = 'apq:v1:';
const ENTRY_BYTES = 256;
/** A longer document runs, but is not kept, so that a few cannot push out all the others. */
const LONGEST_KEPT = 256 * 1024;

/** What clients have registered, by SHA-256. A Redis that fails is taken to hold nothing. */
export class RegisteredDocuments {
  readonly #memory: LRUCache<string, string>;
  readonly #shared: SharedStore | undefined;

  constructor(maxSize: number, shared: SharedStore | undefined) {
    this.#memory = new LRUCache({ maxSize, sizeCalculation: (text) => ENTRY_BYTES + 2 * text.length });
    this.#shared = shared;
  }

  /** Gives a promise only if it has to ask Redis. */
  find(hash: string): string | undefined | Promise<string | undefined> {
    return this.#memory.get(hash) ?? (this.#shared && this.#fetch(this.#shared, hash));
  }

  add(hash: string, text: string): void {
    if (text.length > LONGEST_KEPT || this.#memory.get(hash) !== undefined) return;
    this.#memory.set(hash, text);
    const shared = this.#shared;
    shared?.client.set(KEY_PREFIX + hash, text, 'PX', shared.ttl).catch(() => {});
  }

  close(): void {
    this.#memory.clear();
  }

  async #fetch(shared: SharedStore, hash: string): Promise<string | undefined> {
    const text = await shared.client.get(KEY_PREFIX + hash).catch(() => null);
    if (text === null || hashDocument(text) !== hash) return undefined;
    this.#memory.set(hash, text);
    return text;
  }
}
