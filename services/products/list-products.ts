import { type RawBuilder, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import { z } from 'zod';
import { readPage, toPage } from '../kit/page.ts';
import { parseInput, text } from '../kit/parse-input.ts';
import type { Db, ProductConnectionModel, Tables } from './models.ts';
import type { ProductSort, QueryProductsArgs } from './resolver-types.generated.ts';

interface Ordering {
  key: RawBuilder<string | number>;
  keyType: z.ZodType<string | number>;
  direction: 'asc' | 'desc';
}

const orderings: Record<ProductSort, Ordering> = {
  NAME: { key: sql`lower(name)`, keyType: z.string(), direction: 'asc' },
  NEWEST: { key: sql`serial`, keyType: z.int32(), direction: 'desc' },
  PRICE_ASC: { key: sql`price_amount`, keyType: z.int32(), direction: 'asc' },
  PRICE_DESC: { key: sql`price_amount`, keyType: z.int32(), direction: 'desc' },
};

const searchInput = z.object({ search: text(0, 200).nullish() });

export async function listProducts(db: Db, args: QueryProductsArgs): Promise<ProductConnectionModel> {
  const { key, keyType, direction } = orderings[args.sort];
  const { first, after } = readPage(args, z.tuple([z.literal(args.sort), keyType, z.int32()]));
  const matching = selectMatching(db, args);

  // The serial number breaks ties, so that no product is skipped or repeated between pages.
  let page = matching
    .selectAll()
    .select(key.as('sortKey'))
    .orderBy(key, direction)
    .orderBy('serial', direction);
  if (after) {
    const [, lastKey, lastSerial] = after;
    page = page.where(
      sql`(${key}, serial)`,
      direction === 'asc' ? '>' : '<',
      sql`(${lastKey}, ${lastSerial})`,
    );
  }
  const count = matching.select(sql<number>`count(*)::int`.as('total'));
  return toPage(
    await page.limit(first + 1).execute(),
    first,
    (row) => [args.sort, row.sortKey, row.serial],
    async () => (await count.executeTakeFirstOrThrow()).total,
  );
}

function selectMatching(db: Db, args: QueryProductsArgs): SelectQueryBuilder<Tables, 'products', object> {
  const { search } = parseInput(searchInput, args);
  const { categoryId, minPrice, maxPrice, inStock } = args.filter ?? {};
  let query = db.selectFrom('products').where('archived', '=', false);
  if (categoryId != null) query = query.where('categoryId', '=', categoryId);
  if (minPrice != null) query = query.where('priceAmount', '>=', minPrice);
  if (maxPrice != null) query = query.where('priceAmount', '<=', maxPrice);
  if (inStock != null) query = query.where('stock', inStock ? '>' : '=', 0);
  return search ? query.where(hasWordsStartingWith(search)) : query;
}

function hasWordsStartingWith(search: string): RawBuilder<SqlBool> {
  // PostgreSQL would read "Black/White" as one word, a path, so punctuation becomes space on both sides.
  const words = search.split(/[\s!-/:-@[-`{-~]+/).filter((word) => word !== '');
  const prefixes = words.map((word) => `'${word}':*`);
  return sql`to_tsvector('simple', regexp_replace(name || ' ' || description, '[[:punct:]]', ' ', 'g'))
    @@ to_tsquery('simple', ${prefixes.join(' & ')})`;
}
