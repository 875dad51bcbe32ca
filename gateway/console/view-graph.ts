import { printSchema } from 'graphql';
import type { Graph } from '../supergraph/load-graph.ts';
import type { GraphView } from './api.ts';
import { registryOf } from './ask-registry.ts';
import { probeSubgraph } from './probe-subgraph.ts';
import { readExamples } from './read-examples.ts';
import { readTypes } from './read-types.ts';

const described = new WeakMap<Graph, Pick<GraphView, 'apiSchema' | 'types'>>();

export async function viewGraph(graph: Graph, problem: string | undefined): Promise<GraphView> {
  const { schema, supergraph, settings } = graph;
  const description = described.get(graph) ?? {
    apiSchema: printSchema(schema),
    types: readTypes(supergraph, schema),
  };
  described.set(graph, description);
  const subgraphs = await Promise.all(
    [...graph.subgraphs].map(([name, subgraph]) => probeSubgraph(name, subgraph)),
  );
  // A broken example must not take the console down with it.
  const examples = await readExamples(settings.console.examples).catch(({ message }: Error) => [
    { name: 'The examples cannot be read', document: `${message.replace(/^/gm, '# ')}\n` },
  ]);
  return {
    ...description,
    subgraphs,
    examples,
    problem: problem ?? null,
    hasRegistry: registryOf(settings) !== undefined,
  };
}
