import { demoPurchases } from '../kit/demo/purchases.ts';
import type { Db } from './models.ts';

const weekMs = 7 * 24 * 60 * 60 * 1000;

const opinions: [rating: number, body: (product: string) => string | null][] = [
  [5, (product) => `I took a chance on the ${product} and would do it again.`],
  [4, () => 'Just as described, and it came two days early.'],
  [5, () => 'Bought as a gift, then ordered another for myself.'],
  [3, (product) => `Nothing wrong with the ${product}, but I expected more at this price.`],
  [4, () => null],
  [5, () => 'You can tell that somebody cared about the details.'],
  [4, (product) => `Happy with the ${product}. The packaging could be smaller.`],
  [2, () => 'Mine came in a crushed box. Support was quick, but still.'],
  [5, () => 'Better than the one I had before, which cost twice as much.'],
];

export async function seed(db: Db): Promise<void> {
  const reviews = demoPurchases.flatMap(({ customer, product, at }, index) => {
    // Every tenth buyer writes nothing.
    const opinion = opinions[index % (opinions.length + 1)];
    if (!opinion) return [];
    const [rating, write] = opinion;
    const createdAt = new Date(at.getTime() + weekMs);
    const body = write(product.name.toLowerCase());
    return { productId: product.id, authorId: customer.id, rating, body, createdAt, updatedAt: createdAt };
  });
  await db.insertInto('reviews').values(reviews).execute();
}
