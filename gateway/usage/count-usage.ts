import type { IncomingHttpHeaders } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { GraphQLSchema } from 'graphql';
import type { Logger } from 'pino';
import type { Settings } from '../config/gateway-config.ts';
import type { CachedOperation } from '../supergraph/operation-cache.ts';
import { readClient } from './read-client.ts';
import { signOperation } from './sign-operation.ts';
import { UsageOutbox } from './usage-outbox.ts';
import { USAGE_VERSION } from './usage-record.ts';
import { usageSinks } from './usage-sinks.ts';

export interface UsageCounter {
  /** Adds one to a number. All other work happens later, off the request's path. */
  count(schema: GraphQLSchema, operation: CachedOperation, headers: IncomingHttpHeaders): void;
  /** Makes a last, brief try to store what is waiting. */
  close(): Promise<void>;
}

/** By client name and version, with a line break between them, which no header can hold. */
type Counts = Map<CachedOperation, { schema: GraphQLSchema; byClient: Map<string, number> }>;

const CLIENT_BYTES = 400;
const LAST_TRY_MILLISECONDS = 3000;

export function countUsage(settings: Settings['usage'], logger: Logger): UsageCounter {
  const outboxes = usageSinks(settings).map((sink) => new UsageOutbox(sink, settings.maxSize));
  const signatures = new WeakMap<CachedOperation, string>();
  const giveUp = new AbortController();
  let counts: Counts = new Map();
  let size = 0;
  let dropped = 0;
  let flushing: Promise<void> | undefined;

  async function sign(): Promise<void> {
    const taken = counts;
    const lastSeen = new Date().toISOString();
    counts = new Map();
    size = 0;
    for (const [operation, { schema, byClient }] of taken) {
      await nextTurn();
      const signature = signatures.get(operation) ?? signOperation(schema, operation);
      signatures.set(operation, signature);
      const operationName = operation.definition.name?.value ?? null;
      for (const [names, count] of byClient) {
        const [client, clientVersion] = names.split('\n');
        const record = {
          version: USAGE_VERSION,
          signature,
          operationName,
          client: client || null,
          clientVersion: clientVersion || null,
          count,
          lastSeen,
        } as const;
        for (const outbox of outboxes) if (!outbox.add(record)) dropped += count;
      }
    }
  }

  function flush(): Promise<void> {
    const warn = ({ message }: Error): void => logger.warn(`Usage was not stored. ${message}`);
    flushing ??= sign()
      .then(() => Promise.all(outboxes.map((outbox) => outbox.deliver(giveUp.signal).catch(warn))), warn)
      .then(() => {
        if (dropped > 0)
          logger.warn({ dropped }, 'Requests went uncounted, because usage.maxSize was reached');
        dropped = 0;
        flushing = undefined;
      });
    return flushing;
  }

  const timer = setInterval(flush, settings.flushInterval).unref();

  return {
    count(schema, operation, headers) {
      const names = readClient(headers);
      const entry = counts.get(operation);
      const known = entry?.byClient.get(names);
      if (known === undefined) {
        if (size > settings.maxSize) return void dropped++;
        size += CLIENT_BYTES + (entry ? 0 : operation.size);
        if (size > settings.maxSize / 2) setImmediate(flush);
      }
      if (entry) entry.byClient.set(names, (known ?? 0) + 1);
      else counts.set(operation, { schema, byClient: new Map([[names, 1]]) });
    },
    async close() {
      clearInterval(timer);
      const deadline = setTimeout(() => giveUp.abort(), LAST_TRY_MILLISECONDS);
      await flushing;
      await flush();
      clearTimeout(deadline);
    },
  };
}
