import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import { type GatewayConfig, resolveSettings } from './config/gateway-config.ts';
import { WeftError } from './config/weft-error.ts';
import { createPipeline } from './pipeline/create-pipeline.ts';
import { CurrentGraph } from './supergraph/current-graph.ts';
import { type Graph, loadGraph } from './supergraph/load-graph.ts';
import { createLogger } from './telemetry/create-logger.ts';
import { createHandler } from './transport/create-handler.ts';
import { type RunningServer, startServer } from './transport/start-server.ts';
import { connectSubgraph } from './upstream/connect-subgraph.ts';
import { countUsage } from './usage/count-usage.ts';

export interface GatewayOptions {
  /** The text of a composed supergraph schema. */
  supergraph: string;
  /** The keys of `gateway.yaml`. */
  config?: GatewayConfig;
  /** By default, one that writes to stderr at `config.log.level`. */
  logger?: Logger;
}

export interface Gateway {
  /** Answers GraphQL in a server of your own, at whatever path you mount it. */
  handler(request: IncomingMessage, response: ServerResponse): void;
  /** Starts a server with `/graphql` and the health routes, by default on 127.0.0.1:4000. Gives its GraphQL URL. */
  listen(address?: { port?: number; host?: string }): Promise<string>;
  /** Swaps the supergraph. Requests in flight finish on the old one, and if this rejects the old one stays. */
  update(supergraph: string): Promise<void>;
  /** Drains the servers that `listen` started, then frees threads and connections. */
  close(): Promise<void>;
}

/** Rejects with a `WeftError` if the supergraph or the config is wrong. */
export async function createGateway(options: GatewayOptions): Promise<Gateway> {
  const settings = resolveSettings(options.config);
  const logger = options.logger ?? createLogger(settings.log.level);
  const load = async (supergraph: string): Promise<Graph> => {
    if (typeof supergraph !== 'string')
      throw new WeftError('The supergraph must be given as a string of SDL.');
    return loadGraph(supergraph, settings, (name, url) => connectSubgraph(name, url, settings, logger));
  };
  const first = await load(options.supergraph);
  // Only at the start: later, a subgraph may rightly be retired before its settings are.
  const unknown = Object.keys(settings.subgraphs).find((name) => !first.subgraphs.has(name));
  if (unknown !== undefined) {
    await first.close();
    throw new WeftError(`The config has settings for "${unknown}", but the supergraph has no such subgraph.`);
  }
  const current = new CurrentGraph(first);
  const usage = countUsage(settings.usage, logger);
  const handler = createHandler(createPipeline(current, logger, usage), settings, logger);
  const servers: RunningServer[] = [];
  let updates: Promise<unknown> = Promise.resolve();
  let closing: Promise<void> | undefined;

  return {
    handler,
    async listen({ port = 4000, host = '127.0.0.1' } = {}) {
      if (closing) throw new WeftError('The gateway is closed.');
      const server = await startServer(handler, port, host);
      servers.push(server);
      return server.url;
    },
    update(supergraph) {
      // One at a time, so that the last one asked for is the one that stays.
      const update = updates.then(async () => current.replace(await load(supergraph)));
      updates = update.catch(() => {});
      return update;
    },
    close() {
      closing ??= Promise.all(servers.map((server) => server.drain(settings.shutdown.timeout))).then(
        async () => {
          await Promise.all([current.close(), usage?.close()]);
        },
      );
      return closing;
    },
  };
}
