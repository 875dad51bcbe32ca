import { setTimeout } from 'node:timers/promises';
import { sql } from 'kysely';
import type { Logger } from 'pino';
import type { StockClient } from './create-stock-client.ts';
import type { Db } from './models.ts';
import { abandonCheckouts, sendRelease } from './stock-releases.ts';

/** Keeps returning the stock that a crash or an outage left held. Any number of replicas may run it. */
export function startSweeper(
  db: Db,
  stock: StockClient,
  intervalMs: number,
  logger: Logger,
): { stop(): Promise<void> } {
  const stopping = new AbortController();
  const { signal } = stopping;

  async function sweep(): Promise<void> {
    await abandonCheckouts(db, sql`expires_at < now()`);
    for (const { reservationId } of await db
      .selectFrom('pendingReleases')
      .selectAll()
      .limit(1000)
      .execute()) {
      if (signal.aborted || !(await sendRelease(db, stock, reservationId))) return;
    }
  }

  async function run(): Promise<void> {
    while (await setTimeout(intervalMs, true, { signal }).catch(() => false)) {
      await sweep().catch((error: unknown) =>
        logger.warn({ err: error }, 'A sweep of unfinished checkouts failed'),
      );
    }
  }

  const running = run();
  return {
    stop(): Promise<void> {
      stopping.abort();
      return running;
    },
  };
}
