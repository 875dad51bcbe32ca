import { sql } from 'kysely';
import type { Logger } from 'pino';
import type { Caller } from '../kit/caller.ts';
import { anyOf } from '../kit/database/any-of.ts';
import { type RowLoader, rowLoader } from '../kit/loaders.ts';
import { type PageLoader, pageLoader } from '../kit/page-loader.ts';
import type { Db, ReviewModel } from './models.ts';
import type { NewReviews } from './open-new-reviews.ts';

interface Dependencies {
  db: Db;
  newReviews: NewReviews;
  productsUrl: string;
  logger: Logger;
}

export interface Context extends Dependencies {
  caller: Caller;
  reviews: RowLoader<ReviewModel>;
  reviewsOfProduct: PageLoader<ReviewModel>;
  reviewsOfAuthor: PageLoader<ReviewModel>;
  ratingOfProduct: RowLoader<{ average: number }>;
}

export function createContext(dependencies: Dependencies, caller: Caller): Context {
  const { db } = dependencies;
  return {
    ...dependencies,
    caller,
    reviews: rowLoader('id', (ids) =>
      db.selectFrom('reviews').selectAll().where('id', '=', anyOf(ids)).execute(),
    ),
    reviewsOfProduct: pageLoader<'productId', ReviewModel>(db, 'reviews.reviews', 'productId'),
    reviewsOfAuthor: pageLoader<'authorId', ReviewModel>(db, 'reviews.reviews', 'authorId'),
    ratingOfProduct: rowLoader('productId', (ids) =>
      db
        .selectFrom('reviews')
        .select(['productId', sql<number>`round(avg(rating), 2)::float8`.as('average')])
        .where('productId', '=', anyOf(ids))
        .groupBy('productId')
        .execute(),
    ),
  };
}
