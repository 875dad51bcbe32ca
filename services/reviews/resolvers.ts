import { dateTime } from '../kit/date-time.ts';
import type { Resolvers } from './resolver-types.generated.ts';
import { addReview, deleteReview, editReview } from './write-reviews.ts';

export const resolvers: Resolvers = {
  DateTime: dateTime,
  Query: {
    review: (_, { id }, { reviews }) => reviews.load(id),
  },
  Mutation: {
    addReview: (_, { input }, context) => addReview(context, input),
    editReview: (_, { id, input }, context) => editReview(context, id, input),
    deleteReview: (_, { id }, context) => deleteReview(context, id),
  },
  Subscription: {
    reviewAdded: {
      subscribe: (_, { productId }, { newReviews }) =>
        newReviews.subscribe(({ reviewAdded }) => productId == null || reviewAdded.productId === productId),
    },
  },
  Review: {
    __resolveReference: ({ id }, { reviews }) => reviews.load(id),
    author: ({ authorId }) => ({ id: authorId }),
    product: ({ productId }) => ({ id: productId }),
  },
  Product: {
    reviews: ({ id }, page, { reviewsOfProduct }) => reviewsOfProduct(id, page),
    averageRating: async ({ id }, _, { ratingOfProduct }) =>
      (await ratingOfProduct.load(id))?.average ?? null,
  },
  User: {
    reviews: ({ id }, page, { reviewsOfAuthor }) => reviewsOfAuthor(id, page),
  },
};
