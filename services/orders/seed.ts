import { demoPurchases } from '../kit/demo/purchases.ts';
import { shopCurrency as currency } from '../kit/money.ts';
import { insertOrder } from './insert-order.ts';
import type { Db } from './models.ts';

/** All are delivered: they hold no reservation that cancelling could release. */
export async function seed(db: Db): Promise<void> {
  for (const [index, { customer, product, quantity, at }] of demoPurchases.entries()) {
    const { id: productId, name: productName, priceAmount: unitAmount, weightGrams } = product;
    const header = { id: `order-${1001 + index}`, userId: customer.id, shippingAddress: customer.address };
    await insertOrder(db, { ...header, status: 'DELIVERED', placedAt: at, updatedAt: at }, [
      { productId, productName, quantity, unitAmount, currency, weightGrams },
    ]);
  }
}
