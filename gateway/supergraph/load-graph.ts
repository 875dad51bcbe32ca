import { buildSchema, type GraphQLSchema } from 'graphql';
import type { Settings } from '../config/gateway-config.ts';
import { startPlanner } from '../planning/start-planner.ts';
import type { Subgraph } from '../upstream/subgraph.ts';
import { createOperationCache, type OperationCache } from './operation-cache.ts';

/** A loaded supergraph. It never changes, and owns all that is derived from it. */
export interface Graph {
  /** What clients see. */
  schema: GraphQLSchema;
  operations: OperationCache;
  subgraphs: ReadonlyMap<string, Subgraph>;
  close(): Promise<void>;
}

export type Connect = (name: string, url: string) => Subgraph;

/** Rejects with a `WeftError` if the supergraph cannot be served. */
export async function loadGraph(supergraph: string, settings: Settings, connect: Connect): Promise<Graph> {
  const planner = await startPlanner(supergraph, settings.planning);
  const subgraphs = new Map<string, Subgraph>();
  const close = async (): Promise<void> => {
    await Promise.all([planner.close(), ...[...subgraphs.values()].map((subgraph) => subgraph.close())]);
  };
  try {
    for (const { name, url } of planner.summary.subgraphs) subgraphs.set(name, connect(name, url));
    const schema = buildSchema(planner.summary.apiSchema, { assumeValid: true, noLocation: true });
    return { schema, operations: createOperationCache(schema, planner, settings), subgraphs, close };
  } catch (error) {
    await close();
    throw error;
  }
}
