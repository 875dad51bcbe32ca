import { type RawBuilder, sql } from 'kysely';
import type { StockClient } from './create-stock-client.ts';
import type { Db } from './models.ts';

/**
 * Drops the unfinished checkouts that match and queues the release of what they may hold.
 * It competes for each row with recording the order, so only one of the two ever happens.
 */
export async function abandonCheckouts(db: Db, condition: RawBuilder<unknown>): Promise<void> {
  await sql`
    with abandoned as (delete from orders.checkouts where not recorded and ${condition} returning id)
    insert into orders.pending_releases select id from abandoned`.execute(db);
}

/** Sends a release if it is queued. False if that failed, which leaves it queued for the sweeper. */
export async function sendRelease(db: Db, stock: StockClient, id: string): Promise<boolean> {
  const queued = await db
    .selectFrom('pendingReleases')
    .selectAll()
    .where('reservationId', '=', id)
    .executeTakeFirst();
  if (!queued) return true;
  if (!(await stock.release(id))) return false;
  await db.deleteFrom('pendingReleases').where('reservationId', '=', id).execute();
  return true;
}
