import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { type Outcome, printOutcome } from '../pipeline/outcome.ts';
import type { Caller } from '../upstream/subgraph.ts';

/** https://graphql.github.io/graphql-over-http/draft/#sec-Response */
export function sendOutcome(response: ServerResponse, outcome: Outcome, caller: Caller): void {
  const isGraphQLType = caller.headers.accept?.includes('application/graphql-response+json') ?? false;
  const body = Buffer.from(printOutcome(outcome));
  const headers: OutgoingHttpHeaders = {
    'content-type': isGraphQLType
      ? 'application/graphql-response+json; charset=utf-8'
      : 'application/json; charset=utf-8',
    'content-length': body.length,
    'x-request-id': caller.requestId,
  };
  if (caller.responseHeaders) for (const [name, values] of caller.responseHeaders) headers[name] = values;
  if (outcome.headers) Object.assign(headers, outcome.headers);
  response.writeHead(outcome.status ?? (outcome.data === undefined && isGraphQLType ? 400 : 200), headers);
  response.end(body);
}
