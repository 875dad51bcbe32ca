import { prepareSchema } from '../kit/database/prepare-schema.ts';
import { serveSubgraph } from '../kit/http/serve-subgraph.ts';
import type { RunningService, ServiceOptions } from '../kit/service.ts';
import { createContext } from './create-context.ts';
import { migrations } from './migrations.ts';
import { openNewReviews } from './open-new-reviews.ts';
import { resolvers } from './resolvers.ts';
import { seed } from './seed.ts';

export async function startReviews(options: ServiceOptions): Promise<RunningService> {
  const { settings, logger } = options;
  const db = await prepareSchema(options, { name: 'reviews', migrations, seed });
  const newReviews = await openNewReviews(options, db);
  return serveSubgraph(options, {
    name: 'reviews',
    resolvers,
    createContext: (caller) =>
      createContext({ db, newReviews, productsUrl: settings.productsUrl, logger }, caller),
    topic: newReviews,
  });
}
