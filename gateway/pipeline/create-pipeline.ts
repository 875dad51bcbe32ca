import type { Logger } from 'pino';
import { executeOperation } from '../execution/execute-operation.ts';
import { coerceVariables } from '../operation/coerce-variables.ts';
import { introspect } from '../operation/introspect.ts';
import { RequestError } from '../operation/request-error.ts';
import type { CurrentGraph, Lease } from '../supergraph/current-graph.ts';
import type { Graph } from '../supergraph/load-graph.ts';
import type { Caller } from '../upstream/subgraph.ts';
import type { GraphQLRequest } from './graphql-request.ts';
import type { Outcome } from './outcome.ts';

/** The one way in for every transport. It never rejects. */
export type Pipeline = (request: GraphQLRequest, caller: Caller) => Promise<Outcome>;

const OVERLOADED = RequestError.of('OVERLOADED', 'The gateway is overloaded. Try again shortly.', 503, {
  'retry-after': '1',
});

export function createPipeline(current: CurrentGraph, logger: Logger): Pipeline {
  let inFlight = 0;

  function leave(lease: Lease): void {
    inFlight--;
    void lease.release();
  }

  function logFault(err: unknown, { requestId }: Caller): void {
    logger.error({ requestId, err }, 'A request failed inside the gateway');
  }

  const run: Pipeline = async (request, caller) => {
    if (inFlight >= current.graph.settings.limits.concurrentRequests && !request.isReadmission)
      return OVERLOADED;
    const lease = current.acquire();
    if (!lease) return RequestError.of('SHUTTING_DOWN', 'The gateway is shutting down.', 503);
    inFlight++;
    let outcome: Outcome | undefined;
    try {
      outcome = await runRequest(lease.graph, request, caller);
      return outcome;
    } catch (error) {
      if (error instanceof RequestError) return error;
      logFault(error, caller);
      return RequestError.of('INTERNAL_SERVER_ERROR', 'The gateway failed to handle the request.', 500);
    } finally {
      if (!outcome?.finished) leave(lease);
      else void outcome.finished.catch((error) => logFault(error, caller)).then(() => leave(lease));
    }
  };
  return (request, caller) => {
    const { uploads } = request;
    if (!uploads) return run(request, caller);
    // The files are gone once the answer begins, so nothing may be deferred.
    return run({ ...request, acceptsParts: false }, caller).then((outcome) => uploads.finish(outcome));
  };
}

async function runRequest(graph: Graph, request: GraphQLRequest, caller: Caller): Promise<Outcome> {
  const { schema, operations, subgraphs, features } = graph;
  const operation = operations.parse(request.query, request.operationName);
  const kind = operation.definition.operation;
  if (kind === 'mutation' && request.isReadOnly) {
    throw RequestError.of('METHOD_NOT_ALLOWED', 'Send a mutation by POST.', 405, { allow: 'POST' });
  }
  if (kind === 'subscription' && !request.acceptsEvents) {
    throw RequestError.of(
      'BAD_REQUEST',
      'This request cannot carry a subscription, which needs WebSocket, SSE or multipart HTTP.',
    );
  }

  if (!request.isReadmission) features.usage?.count(schema, operation, caller.headers);
  const variables = coerceVariables(schema, operation, request.variables);
  const found = operations.compile(operation, variables, request.acceptsParts);
  const compiled = found instanceof Promise ? await found : found;
  // Every open subscription comes this way again after a reload, so the checks above hold for it on each graph.
  if (kind === 'subscription') return { errors: [], admission: { graph, compiled } };
  const introspection = compiled.introspection.map((nodes) =>
    JSON.stringify(introspect(schema, operation, nodes, request.variables)),
  );
  return await executeOperation(compiled, {
    subgraphs: request.uploads?.wrap(subgraphs) ?? subgraphs,
    caller,
    variables: request.exactVariables,
    introspection,
  });
}
