import type { Insertable } from 'kysely';
import { shopCurrency } from '../kit/money.ts';
import type { ReservedLine } from '../kit/stock-protocol.ts';
import type { Db, Tables } from './models.ts';
import { priceLines } from './pricing.ts';

type Header = Omit<Insertable<Tables['orders']>, 'currency' | 'subtotalAmount' | 'shippingAmount'>;

export async function insertOrder(transaction: Db, header: Header, lines: ReservedLine[]): Promise<void> {
  await transaction
    .insertInto('orders')
    .values({ ...header, ...priceLines(lines), currency: shopCurrency })
    .execute();
  await transaction
    .insertInto('orderLines')
    .values(lines.map(({ weightGrams: _, ...line }, position) => ({ ...line, orderId: header.id, position })))
    .execute();
}
