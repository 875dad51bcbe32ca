import { sql } from 'kysely';
import { anyOf } from '../kit/database/any-of.ts';
import type { OrderItems, ReserveAnswer, ReservedLine } from '../kit/stock-protocol.ts';
import type { Db, ProductModel } from './models.ts';

/** Takes all the items off the shelf or none. A repeat under the same id takes nothing more. */
export function reserveStock(db: Db, id: string, items: OrderItems): Promise<ReserveAnswer> {
  return db.transaction().execute(async (transaction): Promise<ReserveAnswer> => {
    const earlier = await lockReservation(transaction, id);
    if (earlier.released) return { refusal: 'UNAVAILABLE', message: 'The checkout timed out. Try again.' };
    if (earlier.lines.length > 0) return { lines: earlier.lines };

    const products = await lockProducts(transaction, items);
    const lines: ReservedLine[] = [];
    for (const { productId, quantity } of items) {
      const product = products.find((candidate) => candidate.id === productId);
      if (!product || product.archived) {
        return {
          refusal: 'NOT_FOUND',
          message: `No product with the id ${JSON.stringify(productId)} is on sale.`,
        };
      }
      const { name: productName, priceAmount: unitAmount, currency, weightGrams, stock } = product;
      if (stock < quantity) {
        return {
          refusal: 'OUT_OF_STOCK',
          message: `${productName}: ${quantity} asked for, ${stock} in stock.`,
        };
      }
      lines.push({ productId, productName, quantity, unitAmount, currency, weightGrams });
    }
    await moveStock(transaction, lines, -1);
    await transaction
      .updateTable('reservations')
      .set({ lines: JSON.stringify(lines) })
      .where('id', '=', id)
      .execute();
    return { lines };
  });
}

/** Puts a reservation's items back, once. The id stays spent, so a reserve call that arrives late takes nothing. */
export function releaseStock(db: Db, id: string): Promise<void> {
  return db.transaction().execute(async (transaction) => {
    const { lines, released } = await lockReservation(transaction, id);
    if (released) return;
    await lockProducts(transaction, lines);
    await moveStock(transaction, lines, 1);
    await transaction.updateTable('reservations').set({ released: true }).where('id', '=', id).execute();
  });
}

/** Creates the row if need be. The update changes nothing, but locks and returns a row that exists. */
function lockReservation(db: Db, id: string): Promise<{ lines: ReservedLine[]; released: boolean }> {
  return db
    .insertInto('reservations')
    .values({ id })
    .onConflict((conflict) => conflict.column('id').doUpdateSet({ id }))
    .returning(['lines', 'released'])
    .executeTakeFirstOrThrow();
}

/** Always in the order of their ids, so that two baskets cannot deadlock. */
function lockProducts(db: Db, items: OrderItems): Promise<ProductModel[]> {
  const ids = items.map((item) => item.productId);
  return db
    .selectFrom('products')
    .selectAll()
    .where('id', '=', anyOf(ids))
    .orderBy('id')
    .forUpdate()
    .execute();
}

async function moveStock(db: Db, items: OrderItems, sign: 1 | -1): Promise<void> {
  const ids = items.map((item) => item.productId);
  const changes = items.map((item) => sign * item.quantity);
  await sql`
    update products.products set stock = stock + moved.change
    from unnest(${ids}::text[], ${changes}::int[]) as moved (id, change) where products.id = moved.id`.execute(
    db,
  );
}
