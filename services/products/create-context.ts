import type { Caller } from '../kit/caller.ts';
import { anyOf } from '../kit/database/any-of.ts';
import { type RowLoader, rowLoader } from '../kit/loaders.ts';
import type { Db, ProductModel, Tables } from './models.ts';
import type { PriceUpdates } from './open-price-updates.ts';

interface Dependencies {
  db: Db;
  priceUpdates: PriceUpdates;
}

export interface Context extends Dependencies {
  caller: Caller;
  products: RowLoader<ProductModel>;
  categories: RowLoader<Tables['categories']>;
}

export function createContext(dependencies: Dependencies, caller: Caller): Context {
  const { db } = dependencies;
  return {
    ...dependencies,
    caller,
    products: rowLoader('id', (ids) =>
      db.selectFrom('products').selectAll().where('id', '=', anyOf(ids)).execute(),
    ),
    categories: rowLoader('id', (ids) =>
      db.selectFrom('categories').selectAll().where('id', '=', anyOf(ids)).execute(),
    ),
  };
}
