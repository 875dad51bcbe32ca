import { parentPort, workerData } from 'node:worker_threads';
import type { Plan, PlanRequest } from './plan.ts';
import { planOperation } from './plan-operation.ts';
import { readSupergraph, type SupergraphSummary } from './read-supergraph.ts';

/** The worker first sends a summary, then one plan for each request. */
export type WorkerReply<Value extends SupergraphSummary | Plan> = { value: Value } | { error: string };

function reply(compute: () => SupergraphSummary | Plan): void {
  try {
    parentPort?.postMessage({ value: compute() });
  } catch (error) {
    parentPort?.postMessage({ error: error instanceof Error ? error.message : String(error) });
  }
}

reply(() => {
  const graph = readSupergraph(workerData as string);
  parentPort?.on('message', (request: PlanRequest) => reply(() => planOperation(graph, request)));
  return graph.summary;
});
