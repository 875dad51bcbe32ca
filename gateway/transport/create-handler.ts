import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import type { Settings } from '../config/gateway-config.ts';
import { RequestError } from '../operation/request-error.ts';
import type { Pipeline } from '../pipeline/create-pipeline.ts';
import type { GraphQLRequest } from '../pipeline/graphql-request.ts';
import type { Outcome } from '../pipeline/outcome.ts';
import type { Caller } from '../upstream/subgraph.ts';
import { readRequest } from './read-request.ts';
import { sendOutcome } from './send-outcome.ts';

export type Handler = (request: IncomingMessage, response: ServerResponse) => void;

const REQUEST_ID = /^[\w.:=+/-]{1,128}$/;

/** Answers GraphQL over HTTP, at whatever path it is mounted. */
export function createHandler(pipeline: Pipeline, settings: Settings, logger: Logger): Handler {
  const { log, limits } = settings;

  async function handle(request: IncomingMessage, response: ServerResponse, caller: Caller): Promise<void> {
    const startedAt = log.requests ? performance.now() : 0;
    let graphqlRequest: GraphQLRequest | undefined;
    let outcome: Outcome;
    try {
      graphqlRequest = await readRequest(request, limits.bodySize);
      outcome = await pipeline(graphqlRequest, caller);
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      outcome = error;
    }
    sendOutcome(response, outcome, caller);
    if (!log.requests) return;
    const line = {
      requestId: caller.requestId,
      method: request.method,
      operation: graphqlRequest?.operationName?.slice(0, 128),
      status: response.statusCode,
      errors: outcome.errors.length,
      milliseconds: Math.round((performance.now() - startedAt) * 10) / 10,
    };
    logger.info(line, 'Answered a request');
  }

  return (request, response) => {
    const caller = identifyRequest(request);
    handle(request, response, caller).catch((error) => {
      logger.error({ requestId: caller.requestId, err: error }, 'A response could not be sent');
      response.destroy();
    });
  };
}

function identifyRequest({ headers }: IncomingMessage): Caller {
  const given = headers['x-request-id'];
  const requestId = typeof given === 'string' && REQUEST_ID.test(given) ? given : randomUUID();
  // So that a header rule can forward it.
  headers['x-request-id'] = requestId;
  return { requestId, headers, responseHeaders: undefined };
}
