import type { Logger } from 'pino';
import type { Pipeline } from '../pipeline/create-pipeline.ts';
import type { OpenSubscriptions } from '../subscription/open-subscriptions.ts';
import type { CurrentGraph } from '../supergraph/current-graph.ts';

/** What every transport needs of the gateway. */
export interface Services {
  pipeline: Pipeline;
  subscriptions: OpenSubscriptions;
  current: CurrentGraph;
  logger: Logger;
}
