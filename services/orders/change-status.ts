import { sql } from 'kysely';
import { requireOwnerOrAdmin } from '../kit/caller.ts';
import { notFound, shopError } from '../kit/shop-error.ts';
import type { Context } from './create-context.ts';
import type { OrderModel } from './models.ts';
import type { OrderStatus } from './resolver-types.generated.ts';
import { sendRelease } from './stock-releases.ts';

const nextStatuses: Record<OrderStatus, OrderStatus[]> = {
  PLACED: ['PAID', 'CANCELLED'],
  PAID: ['SHIPPED', 'CANCELLED'],
  SHIPPED: ['DELIVERED'],
  DELIVERED: [],
  CANCELLED: [],
};

/** Asking for the status that an order already has changes nothing, so a retry is safe. */
export async function changeStatus(
  { db, caller, stock, statusChanges }: Context,
  id: string,
  status: OrderStatus,
): Promise<OrderModel> {
  const changed = await db.transaction().execute(async (transaction) => {
    const order = await transaction
      .selectFrom('orders')
      .selectAll()
      .where('id', '=', id)
      .forUpdate()
      .executeTakeFirstOrThrow(() => notFound('order', id));
    requireOwnerOrAdmin(caller, order.userId);
    if (order.status === status) return order;
    if (!nextStatuses[order.status].includes(status)) {
      throw shopError('BAD_USER_INPUT', `An order that is ${order.status} cannot become ${status}.`);
    }
    if (status === 'CANCELLED')
      await transaction.insertInto('pendingReleases').values({ reservationId: id }).execute();
    const updated = await transaction
      .updateTable('orders')
      .set({ status, updatedAt: sql`now()` })
      .where('id', '=', id)
      .returningAll()
      .executeTakeFirstOrThrow();
    await statusChanges.publish(transaction, { id, status, updatedAt: updated.updatedAt.toISOString() });
    return updated;
  });
  if (status === 'CANCELLED') await sendRelease(db, stock, id);
  return changed;
}
