import { prepareSchema } from '../kit/database/prepare-schema.ts';
import { serveSubgraph } from '../kit/http/serve-subgraph.ts';
import { internalSecret } from '../kit/internal-secret.ts';
import type { RunningService, ServiceOptions } from '../kit/service.ts';
import { createContext } from './create-context.ts';
import { migrations } from './migrations.ts';
import { openPriceUpdates } from './open-price-updates.ts';
import { resolvers } from './resolvers.ts';
import { seed } from './seed.ts';
import { stockRoutes } from './stock-routes.ts';

export async function startProducts(options: ServiceOptions): Promise<RunningService> {
  const secret = internalSecret(options.settings);
  const db = await prepareSchema(options, { name: 'products', migrations, seed });
  const priceUpdates = await openPriceUpdates(options, db);
  return serveSubgraph(options, {
    name: 'products',
    resolvers,
    createContext: (caller) => createContext({ db, priceUpdates }, caller),
    topic: priceUpdates,
    routes: stockRoutes(db, secret),
  });
}
