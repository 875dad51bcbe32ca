import { openTopic, type Topic } from '../kit/events/open-topic.ts';
import type { ServiceOptions } from '../kit/service.ts';
import type { Db, ProductModel } from './models.ts';

/** It holds the new price, since the row may have moved on by the time it is read. */
type Notice = Pick<ProductModel, 'id' | 'priceAmount'>;

export type PriceUpdates = Topic<Notice, { productPriceUpdated: ProductModel }>;

export function openPriceUpdates(options: ServiceOptions, db: Db): Promise<PriceUpdates> {
  return openTopic(options, 'products_price_updated_v1', async ({ id, priceAmount }: Notice) => {
    const product = await db.selectFrom('products').selectAll().where('id', '=', id).executeTakeFirst();
    return product && { productPriceUpdated: { ...product, priceAmount } };
  });
}
