import type { CompiledOperation } from '../execution/compile-operation.ts';
import type { RequestError } from '../operation/request-error.ts';
import type { Graph } from '../supergraph/load-graph.ts';

/** The pipeline's leave for a subscription to run on one graph. After a reload the pipeline is asked again. */
export interface Admission {
  graph: Graph;
  compiled: CompiledOperation;
  /** For the subgraph that sends the events, in place of those that header rules give the same names. */
  headers?: ReadonlyMap<string, string>;
  /** Ends the subscription with this error at this time, in milliseconds since the epoch. */
  expiry?: { at: number; error: RequestError };
}
