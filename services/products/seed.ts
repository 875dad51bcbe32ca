import { demoCategories, demoProducts } from '../kit/demo/catalogue.ts';
import { shopCurrency } from '../kit/money.ts';
import type { Db } from './models.ts';

export async function seed(db: Db): Promise<void> {
  const categories = Object.entries(demoCategories).map(([id, name]) => ({ id, name }));
  const products = demoProducts.map((product) => ({
    ...product,
    currency: shopCurrency,
    images: JSON.stringify([{ url: `https://images.example.com/${product.id}.jpg`, alt: product.name }]),
    createdAt: new Date('2026-01-02T08:00:00Z'),
  }));
  await db
    .insertInto('categories')
    .values(categories)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  await db.insertInto('products').values(products).execute();
}
