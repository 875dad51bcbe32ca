import { createHash } from 'node:crypto';
import { GRAPHQL_MAX_INT, type GraphQLError } from 'graphql';
import { sql } from 'kysely';
import { z } from 'zod';
import { addressInput } from '../kit/address.ts';
import { parseInput, text } from '../kit/parse-input.ts';
import { shopError } from '../kit/shop-error.ts';
import { orderItems } from '../kit/stock-protocol.ts';
import type { Context } from './create-context.ts';
import { insertOrder } from './insert-order.ts';
import type { OrderModel } from './models.ts';
import { priceLines } from './pricing.ts';
import type { PlaceOrderInput } from './resolver-types.generated.ts';
import { abandonCheckouts, sendRelease } from './stock-releases.ts';

const orderRequest = z.object({
  idempotencyKey: text(1, 200),
  items: orderItems,
  shippingAddress: addressInput,
});
type OrderRequest = z.output<typeof orderRequest>;

/**
 * No transaction spans two services, so the checkout is written down before any stock is taken.
 * After a crash at any later point, a retry finishes it or the sweeper gives its stock back.
 */
export async function placeOrder(
  context: Context,
  userId: string,
  input: PlaceOrderInput,
): Promise<OrderModel> {
  const request = parseInput(orderRequest, input);
  const { id, recorded } = await openCheckout(context, userId, request);
  const refusal = recorded ? undefined : await reserveAndRecord(context, id, userId, request);
  if (refusal) {
    await abandonCheckouts(context.db, sql`id = ${id}`);
    await sendRelease(context.db, context.stock, id);
  }
  // Even after a refusal, a concurrent retry may have placed the order.
  const order = await context.orders.load(id);
  if (!order) throw refusal ?? shopError('UNAVAILABLE', 'The checkout timed out. Try again.');
  return order;
}

/** Retries under one key share one checkout, and with it one reservation. */
function openCheckout(
  { db, checkoutTimeoutMs }: Context,
  userId: string,
  { idempotencyKey, items, shippingAddress }: OrderRequest,
): Promise<{ id: string; recorded: boolean }> {
  const sorted = items.toSorted((a, b) => (a.productId < b.productId ? -1 : 1));
  const fingerprint = `v1:${createHash('sha256')
    .update(JSON.stringify([sorted, shippingAddress]))
    .digest('base64url')}`;
  const expiresAt = sql<Date>`now() + ${checkoutTimeoutMs}::int * interval '1 millisecond'`;
  return db
    .insertInto('checkouts')
    .values({ userId, idempotencyKey, fingerprint, expiresAt })
    .onConflict((conflict) =>
      conflict
        .columns(['userId', 'idempotencyKey'])
        .doUpdateSet({ expiresAt })
        .where('checkouts.fingerprint', '=', fingerprint),
    )
    .returning(['id', 'recorded'])
    .executeTakeFirstOrThrow(() =>
      shopError('BAD_USER_INPUT', 'idempotencyKey: already used for a different order'),
    );
}

/** Returns why the order is refused, if it is. */
async function reserveAndRecord(
  { db, stock }: Context,
  id: string,
  userId: string,
  { items, shippingAddress }: OrderRequest,
): Promise<GraphQLError | undefined> {
  const answer = await stock.reserve(id, items);
  if ('refusal' in answer) return shopError(answer.refusal, answer.message);
  const { subtotalAmount, shippingAmount } = priceLines(answer.lines);
  if (subtotalAmount + shippingAmount > GRAPHQL_MAX_INT) {
    return shopError('BAD_USER_INPUT', `An order may total at most ${GRAPHQL_MAX_INT} minor units.`);
  }
  await db.transaction().execute(async (transaction) => {
    const claimed = await transaction
      .updateTable('checkouts')
      .set({ recorded: true })
      .where((where) => where.and({ id, recorded: false }))
      .returning('id')
      .executeTakeFirst();
    if (claimed) await insertOrder(transaction, { id, userId, shippingAddress }, answer.lines);
  });
  return undefined;
}
