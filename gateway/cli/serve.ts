import { resolveSettings } from '../config/gateway-config.ts';
import { assertSubgraphsExist, loadGatewayConfig } from '../config/load-gateway-config.ts';
import { createGateway } from '../create-gateway.ts';
import { createLogger } from '../telemetry/create-logger.ts';
import { followSupergraph } from './follow-supergraph.ts';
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
  const config = { ...configFile?.input, ...(introspection && { introspection }) };
  const settings = resolveSettings(config);
  const logger = createLogger(settings.log.level);
  const follower = followSupergraph(supergraph, settings.supergraph, logger);
  const gateway = await follower.start(({ sdl, subgraphNames }) => {
    if (configFile) assertSubgraphsExist(configFile, subgraphNames);
    return createGateway({ supergraph: sdl, config, logger });
  });
  const stop = stopSignal();
  try {
    const url = await gateway.listen({ port, host });
    logger.info({ url }, `Serving ${url}`);
    await follower.follow(({ sdl }) => gateway.update(sdl), stop);
    logger.info(`Draining on ${stop.reason}`);
  } finally {
    await gateway.close();
  }
}
