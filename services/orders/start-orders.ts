import { prepareSchema } from '../kit/database/prepare-schema.ts';
import { serveSubgraph } from '../kit/http/serve-subgraph.ts';
import { internalSecret } from '../kit/internal-secret.ts';
import type { RunningService, ServiceOptions } from '../kit/service.ts';
import { createContext } from './create-context.ts';
import { createStockClient } from './create-stock-client.ts';
import { migrations } from './migrations.ts';
import { openStatusChanges } from './open-status-changes.ts';
import { resolvers } from './resolvers.ts';
import { seed } from './seed.ts';
import { startSweeper } from './start-sweeper.ts';

const longestSweepIntervalMs = 5_000;

export async function startOrders(options: ServiceOptions): Promise<RunningService> {
  const { settings, logger } = options;
  const { productsUrl, checkoutTimeoutMs } = settings;
  const stock = createStockClient(productsUrl, internalSecret(settings), logger);
  const db = await prepareSchema(options, { name: 'orders', migrations, seed });
  const statusChanges = await openStatusChanges(options, db);
  const { url, close } = await serveSubgraph(options, {
    name: 'orders',
    resolvers,
    createContext: (caller) => createContext({ db, stock, statusChanges, checkoutTimeoutMs }, caller),
    topic: statusChanges,
  });
  const sweeper = startSweeper(db, stock, Math.min(checkoutTimeoutMs, longestSweepIntervalMs), logger);
  return { url, close: () => close().finally(sweeper.stop) };
}
