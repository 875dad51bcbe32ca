import { once } from 'node:events';
import { resolveSettings } from '../config/gateway-config.ts';
import { assertSubgraphsExist, loadGatewayConfig } from '../config/load-gateway-config.ts';
import { createGateway } from '../create-gateway.ts';
import { createLogger } from '../telemetry/create-logger.ts';
import { readSupergraph } from './read-supergraph.ts';
import { stopSignal } from './stop-signal.ts';

interface ServeOptions {
  supergraph: string;
  port: number;
  host: string;
  config?: string;
  introspection?: true;
}

export async function serve({
  supergraph,
  port,
  host,
  introspection,
  ...options
}: ServeOptions): Promise<void> {
  const configFile = options.config === undefined ? undefined : await loadGatewayConfig(options.config);
  const { sdl, subgraphNames } = await readSupergraph(supergraph);
  if (configFile) assertSubgraphsExist(configFile, subgraphNames);
  const config = { ...configFile?.input, ...(introspection && { introspection }) };
  const logger = createLogger(resolveSettings(config).log.level);
  const gateway = await createGateway({ supergraph: sdl, config, logger });
  const stop = stopSignal();
  try {
    const url = await gateway.listen({ port, host });
    logger.info({ url }, `Serving ${url}`);
    if (!stop.aborted) await once(stop, 'abort');
    logger.info(`Draining on ${stop.reason}`);
  } finally {
    await gateway.close();
  }
}
