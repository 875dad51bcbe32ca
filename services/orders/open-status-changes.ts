import { openTopic, type Topic } from '../kit/events/open-topic.ts';
import type { ServiceOptions } from '../kit/service.ts';
import type { Db, OrderModel } from './models.ts';

/** It holds the new values, since the row may have moved on by the time it is read. */
type Notice = Pick<OrderModel, 'id' | 'status'> & { updatedAt: string };

export type StatusChanges = Topic<Notice, { orderStatusChanged: OrderModel }>;

export function openStatusChanges(options: ServiceOptions, db: Db): Promise<StatusChanges> {
  return openTopic(options, 'orders_status_changed_v1', async ({ id, status, updatedAt }: Notice) => {
    const order = await db.selectFrom('orders').selectAll().where('id', '=', id).executeTakeFirst();
    return order && { orderStatusChanged: { ...order, status, updatedAt: new Date(updatedAt) } };
  });
}
