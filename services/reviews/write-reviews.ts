import { sql } from 'kysely';
import { z } from 'zod';
import { requireOwnerOrAdmin, requireViewer } from '../kit/caller.ts';
import { changesTo, parseInput, text } from '../kit/parse-input.ts';
import { notFound, shopError } from '../kit/shop-error.ts';
import type { Context } from './create-context.ts';
import type { ReviewModel } from './models.ts';
import { requireProduct } from './require-product.ts';
import type { AddReviewInput, EditReviewInput } from './resolver-types.generated.ts';

const opinion = z.object({ rating: z.int().min(1).max(5), body: text(0, 5000).nullish() });
const newReview = opinion.extend({ productId: text(1, 100) });
const reviewChanges = changesTo(opinion);

export async function addReview(context: Context, input: AddReviewInput): Promise<ReviewModel> {
  const authorId = requireViewer(context.caller).id;
  const review = parseInput(newReview, input);
  await requireProduct(context, review.productId);
  return context.db.transaction().execute(async (transaction) => {
    const added = await transaction
      .insertInto('reviews')
      .values({ ...review, authorId })
      .onConflict((conflict) => conflict.columns(['productId', 'authorId']).doNothing())
      .returningAll()
      .executeTakeFirstOrThrow(() =>
        shopError('BAD_USER_INPUT', 'You have reviewed this product. Edit that review.'),
      );
    await context.newReviews.publish(transaction, { id: added.id });
    return added;
  });
}

export async function editReview(context: Context, id: string, input: EditReviewInput): Promise<ReviewModel> {
  const viewer = requireViewer(context.caller);
  if (viewer.id !== (await authorOf(context, id)))
    throw shopError('FORBIDDEN', 'Only its author may edit a review.');
  return context.db
    .updateTable('reviews')
    .set({ ...parseInput(reviewChanges, input), updatedAt: sql`now()` })
    .where('id', '=', id)
    .returningAll()
    .executeTakeFirstOrThrow(() => notFound('review', id));
}

export async function deleteReview(context: Context, id: string): Promise<string> {
  requireViewer(context.caller);
  requireOwnerOrAdmin(context.caller, await authorOf(context, id));
  await context.db.deleteFrom('reviews').where('id', '=', id).execute();
  return id;
}

async function authorOf({ reviews }: Context, id: string): Promise<string> {
  const review = await reviews.load(id);
  if (!review) throw notFound('review', id);
  return review.authorId;
}
