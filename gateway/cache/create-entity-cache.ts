import type { Logger } from 'pino';
import type { Settings } from '../config/gateway-config.ts';
import { applyAnswer } from '../execution/apply-answer.ts';
import { executeOperation } from '../execution/execute-operation.ts';
import type { Batch, Execution } from '../execution/execution.ts';
import { writeRequest } from '../execution/write-request.ts';
import type { Graph } from '../supergraph/load-graph.ts';
import { requestIds } from '../telemetry/request-ids.ts';
import { type CacheStore, EVERYTHING } from './cache-store.ts';
import { type CachedSubgraph, describeSubgraph } from './cached-subgraph.ts';
import { ClientPolicy } from './client-policy.ts';
import type { EntityCache } from './entity-cache.ts';
import { send } from './fetch-items.ts';
import { Habits } from './habits.ts';
import { Labels } from './labels.ts';
import { loadThroughCache } from './load-through-cache.ts';
import { obeySubgraph } from './obey-subgraph.ts';
import { CREDENTIALS } from './variance.ts';
import type { CacheState } from './visit.ts';

/** Plugins can make an answer depend on what no key shows. */
interface PluginUse {
  hasPlugins: boolean;
  hasSubgraphHooks: boolean;
}

export function createEntityCache(
  graph: Graph,
  store: CacheStore,
  plugins: PluginUse,
  logger: Logger,
): EntityCache {
  const labels = new Labels(graph.cacheFacts, graph.schema.getQueryType()?.name ?? 'Query');
  const counts = { hits: 0, staleHits: 0, misses: 0 };
  const state: CacheState = { store, labels, counts, habits: new Habits(), flights: new Map() };
  const subgraphs = chooseSubgraphs(graph, plugins, logger);
  const credentials = credentialHeaders(graph.settings);

  async function loadDirectly(execution: Execution, batch: Batch): Promise<void> {
    const { caller } = execution;
    const request = writeRequest(execution, batch.parts);
    // The key in an invalidation may be a long number.
    if (request.kind === 'mutation') request.hasCustomScalars = true;
    const answer = await send(execution, batch.subgraph, request, caller);
    if (request.kind === 'mutation') {
      await obeySubgraph(answer, state, (cause, message) =>
        logger.error({ ...requestIds(caller), subgraph: batch.subgraph, cause }, message),
      );
    }
    applyAnswer(execution, batch, answer);
  }

  return {
    counts,
    async execute(operation, input, isProtected) {
      const policy = new ClientPolicy(isProtected || plugins.hasPlugins);
      const result = await executeOperation(operation, {
        ...input,
        loadBatch(execution, batch) {
          // What follows a mutation must see its effect.
          const subgraph = execution.plan.kind === 'query' && subgraphs.get(batch.subgraph);
          if (subgraph)
            return loadThroughCache({
              state,
              execution,
              batch,
              subgraph,
              policy,
              clock: undefined,
              era: undefined,
            });
          policy.forbid();
          return loadDirectly(execution, batch);
        },
      });
      if (result.errors.length > 0 || result.parts || input.introspection.length > 0) policy.forbid();
      return { ...result, headers: policy.toHeaders(credentials) };
    },
    async invalidate(invalidations) {
      await store.invalidate([...new Set(invalidations.flatMap((one) => labels.toInvalidate(one)))]);
    },
    clear: () => store.invalidate([EVERYTHING]).catch(() => {}),
  };
}

function chooseSubgraphs(
  { routingUrls, cacheFacts, settings }: Graph,
  { hasSubgraphHooks }: PluginUse,
  logger: Logger,
): Map<string, CachedSubgraph> {
  const chosen = new Map<string, CachedSubgraph>();
  for (const [name, url] of routingUrls) {
    const subgraph = describeSubgraph(name, url, cacheFacts.digests.get(name) as string, settings);
    if (subgraph.override?.enabled === false) continue;
    if (!hasSubgraphHooks || subgraph.override?.scope) chosen.set(name, subgraph);
    else
      logger.warn(
        `A plugin hooks subgraph requests, so "${name}" is cached only if cache.subgraphs.${name}.scope is set`,
      );
  }
  return chosen;
}

function credentialHeaders({ identity }: Settings): string[] {
  return [
    ...CREDENTIALS,
    ...[identity?.jwt?.header, identity?.apiKeys?.header].flatMap((name) => name ?? []),
  ];
}
