import { sql } from 'kysely';
import type { Caller } from '../kit/caller.ts';
import { anyOf } from '../kit/database/any-of.ts';
import { type ListLoader, listLoader, type RowLoader, rowLoader } from '../kit/loaders.ts';
import { type PageLoader, pageLoader } from '../kit/page-loader.ts';
import type { StockClient } from './create-stock-client.ts';
import type { Db, OrderLineModel, OrderModel } from './models.ts';
import type { StatusChanges } from './open-status-changes.ts';

interface Dependencies {
  db: Db;
  stock: StockClient;
  statusChanges: StatusChanges;
  checkoutTimeoutMs: number;
}

export interface Context extends Dependencies {
  caller: Caller;
  orders: RowLoader<OrderModel>;
  ordersOfUser: PageLoader<OrderModel>;
  linesOfOrder: ListLoader<OrderLineModel>;
  salesOfProduct: RowLoader<{ units: number }>;
}

export function createContext(dependencies: Dependencies, caller: Caller): Context {
  const { db } = dependencies;
  return {
    ...dependencies,
    caller,
    orders: rowLoader('id', (ids) =>
      db.selectFrom('orders').selectAll().where('id', '=', anyOf(ids)).execute(),
    ),
    ordersOfUser: pageLoader<'userId', OrderModel>(db, 'orders.orders', 'userId'),
    linesOfOrder: listLoader('orderId', (ids) =>
      db.selectFrom('orderLines').selectAll().where('orderId', '=', anyOf(ids)).orderBy('position').execute(),
    ),
    salesOfProduct: rowLoader('productId', (ids) =>
      db
        .selectFrom('orderLines')
        .innerJoin('orders', 'orders.id', 'orderId')
        .select(['productId', sql<number>`sum(quantity)::int`.as('units')])
        .where('productId', '=', anyOf(ids))
        .where('status', '!=', 'CANCELLED')
        .groupBy('productId')
        .execute(),
    ),
  };
}
