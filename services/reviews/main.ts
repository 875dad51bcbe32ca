import { runService } from '../kit/run-service.ts';
import { startReviews } from './start-reviews.ts';

await runService('reviews', startReviews);
