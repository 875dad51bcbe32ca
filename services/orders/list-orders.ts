import { sql } from 'kysely';
import { z } from 'zod';
import { readPage, toPage } from '../kit/page.ts';
import type { Db, OrderConnectionModel } from './models.ts';
import type { QueryOrdersArgs } from './resolver-types.generated.ts';

export async function listOrders(db: Db, args: QueryOrdersArgs): Promise<OrderConnectionModel> {
  const { first, after } = readPage(args, z.int32());
  const matching = args.status
    ? db.selectFrom('orders').where('status', '=', args.status)
    : db.selectFrom('orders');
  const remaining = after === undefined ? matching : matching.where('serial', '<', after);
  const count = matching.select(sql<number>`count(*)::int`.as('total'));
  return toPage(
    await remaining
      .selectAll()
      .orderBy('serial', 'desc')
      .limit(first + 1)
      .execute(),
    first,
    (order) => order.serial,
    async () => (await count.executeTakeFirstOrThrow()).total,
  );
}
