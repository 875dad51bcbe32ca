import { openTopic, type Topic } from '../kit/events/open-topic.ts';
import type { ServiceOptions } from '../kit/service.ts';
import type { Db, ReviewModel } from './models.ts';

type Notice = Pick<ReviewModel, 'id'>;

export type NewReviews = Topic<Notice, { reviewAdded: ReviewModel }>;

export function openNewReviews(options: ServiceOptions, db: Db): Promise<NewReviews> {
  return openTopic(options, 'reviews_added_v1', async ({ id }: Notice) => {
    const review = await db.selectFrom('reviews').selectAll().where('id', '=', id).executeTakeFirst();
    return review && { reviewAdded: review };
  });
}
