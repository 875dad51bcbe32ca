import { z } from 'zod';
import { shopCurrency } from '../kit/money.ts';
import { changesTo, parseInput, text } from '../kit/parse-input.ts';
import { notFound, shopError } from '../kit/shop-error.ts';
import type { Db, ProductModel } from './models.ts';
import type { PriceUpdates } from './open-price-updates.ts';
import type {
  Category,
  CreateCategoryInput,
  CreateProductInput,
  UpdateProductInput,
} from './resolver-types.generated.ts';

const maxStock = 1_000_000_000;

const newCategory = z.object({
  id: text(1, 60).regex(/^[a-z0-9]+(-[a-z0-9]+)*$/, 'must be lower-case words joined by hyphens'),
  name: text(1, 100),
});

const details = z.object({
  name: text(1, 200),
  description: text(0, 5000),
  categoryId: z.string(),
  images: z
    .array(z.object({ url: text(1, 2000).pipe(z.url({ protocol: /^https?$/ })), alt: text(0, 300) }))
    .max(20)
    .transform((images) => JSON.stringify(images)),
  price: z.object({ amount: z.int().min(0), currency: z.literal(shopCurrency) }),
  weightGrams: z.int().min(0).max(1_000_000),
});
const newProduct = details.extend({ stock: z.int().min(0).max(maxStock) });
const productChanges = changesTo(details.extend({ archived: z.boolean() }));

export function createCategory(db: Db, input: CreateCategoryInput): Promise<Category> {
  return db
    .insertInto('categories')
    .values(parseInput(newCategory, input))
    .onConflict((conflict) => conflict.doNothing())
    .returningAll()
    .executeTakeFirstOrThrow(() => shopError('BAD_USER_INPUT', 'id: a category with this id exists'));
}

export async function createProduct(db: Db, input: CreateProductInput): Promise<ProductModel> {
  const { price, ...product } = parseInput(newProduct, input);
  await requireCategory(db, product.categoryId);
  return db
    .insertInto('products')
    .values({ ...product, priceAmount: price.amount, currency: price.currency })
    .returningAll()
    .executeTakeFirstOrThrow();
}

export async function updateProduct(
  db: Db,
  priceUpdates: PriceUpdates,
  id: string,
  input: UpdateProductInput,
): Promise<ProductModel> {
  const { price, ...changes } = parseInput(productChanges, input);
  if (changes.categoryId !== undefined) await requireCategory(db, changes.categoryId);
  return db.transaction().execute(async (transaction) => {
    const before = await transaction
      .selectFrom('products')
      .select('priceAmount')
      .where('id', '=', id)
      .forUpdate()
      .executeTakeFirstOrThrow(() => notFound('product', id));
    const product = await transaction
      .updateTable('products')
      .set({ ...changes, priceAmount: price?.amount, currency: price?.currency })
      .where('id', '=', id)
      .returningAll()
      .executeTakeFirstOrThrow();
    const { priceAmount } = product;
    if (priceAmount !== before.priceAmount) await priceUpdates.publish(transaction, { id, priceAmount });
    return product;
  });
}

/** Takes a difference and not a new figure, which would overwrite what was sold in the meantime. */
export function adjustStock(db: Db, id: string, by: number): Promise<ProductModel> {
  return db.transaction().execute(async (transaction) => {
    const current = await transaction
      .selectFrom('products')
      .select('stock')
      .where('id', '=', id)
      .forUpdate()
      .executeTakeFirstOrThrow(() => notFound('product', id));
    const stock = current.stock + by;
    if (stock < 0 || stock > maxStock) {
      throw shopError(
        'BAD_USER_INPUT',
        `by: the stock is ${current.stock} and must stay from 0 to ${maxStock}`,
      );
    }
    return transaction
      .updateTable('products')
      .set({ stock })
      .where('id', '=', id)
      .returningAll()
      .executeTakeFirstOrThrow();
  });
}

async function requireCategory(db: Db, id: string): Promise<void> {
  await db
    .selectFrom('categories')
    .select('id')
    .where('id', '=', id)
    .executeTakeFirstOrThrow(() => notFound('category', id));
}
