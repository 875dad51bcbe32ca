import type { Caller } from '../kit/caller.ts';
import { anyOf } from '../kit/database/any-of.ts';
import { type RowLoader, rowLoader } from '../kit/loaders.ts';
import type { Db, ProductModel, Tables } from './models.ts';

export interface Context {
  db: Db;
  caller: Caller;
  products: RowLoader<ProductModel>;
  categories: RowLoader<Tables['categories']>;
}

export function createContext(db: Db, caller: Caller): Context {
  return {
    db,
    caller,
    products: rowLoader('id', (ids) =>
      db.selectFrom('products').selectAll().where('id', '=', anyOf(ids)).execute(),
    ),
    categories: rowLoader('id', (ids) =>
      db.selectFrom('categories').selectAll().where('id', '=', anyOf(ids)).execute(),
    ),
  };
}
