import { requireAdmin } from '../kit/caller.ts';
import { dateTime } from '../kit/date-time.ts';
import { notFound } from '../kit/shop-error.ts';
import type { Context } from './create-context.ts';
import { adjustStock, createCategory, createProduct, updateProduct } from './edit-catalogue.ts';
import { listProducts } from './list-products.ts';
import type { Db } from './models.ts';
import type { Resolvers } from './resolver-types.generated.ts';

export const resolvers: Resolvers = {
  DateTime: dateTime,
  Query: {
    product: (_, { id }, { products }) => products.load(id),
    products: (_, args, { db }) => listProducts(db, args),
    categories: (_, __, { db }) => db.selectFrom('categories').selectAll().orderBy('name').execute(),
  },
  Mutation: {
    createCategory: (_, { input }, context) => createCategory(asAdmin(context), input),
    createProduct: (_, { input }, context) => createProduct(asAdmin(context), input),
    updateProduct: (_, { id, input }, context) =>
      updateProduct(asAdmin(context), context.priceUpdates, id, input),
    adjustStock: (_, { id, by }, context) => adjustStock(asAdmin(context), id, by),
  },
  Subscription: {
    productPriceUpdated: {
      subscribe: (_, { productId }, { priceUpdates }) =>
        priceUpdates.subscribe(({ productPriceUpdated: { id } }) => productId == null || id === productId),
    },
  },
  Product: {
    __resolveReference: ({ id }, { products }) => products.load(id),
    price: ({ priceAmount, currency }) => ({ amount: priceAmount, currency }),
    inStock: ({ stock }) => stock > 0,
    async category({ categoryId }, _, { categories }) {
      const category = await categories.load(categoryId);
      if (!category) throw notFound('category', categoryId);
      return category;
    },
  },
};

function asAdmin({ caller, db }: Context): Db {
  requireAdmin(caller);
  return db;
}
