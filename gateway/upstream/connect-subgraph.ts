import type { Logger } from 'pino';
import { Pool } from 'undici';
import type { Settings } from '../config/gateway-config.ts';
import { isHttpUrl } from '../config/http-url.ts';
import { WeftError } from '../config/weft-error.ts';
import { readAnswer, unreadableAnswer } from './read-answer.ts';
import { compileRequestHeaders } from './request-headers.ts';
import { type HttpFailure, type HttpResponse, ResponseCollector } from './response-collector.ts';
import { compileResponseHeaders } from './response-headers.ts';
import {
  type Caller,
  failedAnswer,
  type Subgraph,
  type SubgraphAnswer,
  type SubgraphRequest,
  subgraphFault,
} from './subgraph.ts';

const TIMEOUT_MILLISECONDS = 30_000;
const DROPPED = new Set(['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE']);
const TIMED_OUT = new Set(['UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_BODY_TIMEOUT', 'UND_ERR_CONNECT_TIMEOUT']);

/** A subgraph over HTTP, with its own pool of connections. Nothing is opened until the first request. */
export function connectSubgraph(
  name: string,
  routingUrl: string,
  settings: Settings,
  logger: Logger,
): Subgraph & { close(): Promise<void> } {
  const own = Object.hasOwn(settings.subgraphs, name) ? settings.subgraphs[name] : undefined;
  const address = own?.url ?? routingUrl;
  if (!isHttpUrl(address)) {
    throw new WeftError(
      `The subgraph "${name}" has no HTTP URL. Set its routing_url, or subgraphs.${name}.url.`,
    );
  }
  const url = new URL(address);
  const path = url.pathname + url.search;
  const pool = new Pool(url.origin, {
    headersTimeout: TIMEOUT_MILLISECONDS,
    bodyTimeout: TIMEOUT_MILLISECONDS,
  });
  const fixedHeaders = [
    'content-type',
    'application/json',
    'accept',
    'application/graphql-response+json, application/json;q=0.9',
  ];
  const pickHeaders = compileRequestHeaders([
    ...settings.headers.request,
    ...basicAuthentication(url),
    ...(own?.headers.request ?? []),
  ]);
  const copyHeaders = compileResponseHeaders([
    ...settings.headers.response,
    ...(own?.headers.response ?? []),
  ]);

  function post(
    request: SubgraphRequest,
    caller: Caller,
    done: (answer: SubgraphAnswer) => void,
    mayRetry: boolean,
  ): void {
    const picked = pickHeaders(caller.headers);
    const headers = picked.length > 0 ? fixedHeaders.concat(picked) : fixedHeaders;
    const collector = new ResponseCollector((outcome) => {
      if (!('error' in outcome)) done(read(outcome, request, caller));
      else if (mayRetry && DROPPED.has(outcome.error.code ?? '')) post(request, caller, done, false);
      else done(explain(outcome, caller));
    });
    pool.dispatch({ method: 'POST', path, headers, body: request.body }, collector);
  }

  function read(
    { status, headers, text }: HttpResponse,
    request: SubgraphRequest,
    caller: Caller,
  ): SubgraphAnswer {
    if (copyHeaders) {
      caller.responseHeaders ??= new Map();
      copyHeaders(headers, caller.responseHeaders);
    }
    const answer = readAnswer(name, status, text, request.hasCustomScalars);
    if (answer) return answer;
    logger.warn(
      { requestId: caller.requestId, subgraph: name, status },
      'A subgraph gave no GraphQL response',
    );
    return unreadableAnswer(name, status);
  }

  function explain({ error, status }: HttpFailure, { requestId }: Caller): SubgraphAnswer {
    logger.warn(
      { requestId, subgraph: name, cause: error.message || error.code },
      'A subgraph request failed',
    );
    const fault = TIMED_OUT.has(error.code ?? '')
      ? subgraphFault(name, 'SUBGRAPH_TIMEOUT', 'did not answer in time', status)
      : subgraphFault(
          name,
          'SUBGRAPH_UNAVAILABLE',
          status ? 'broke off its answer' : 'could not be reached',
          status,
        );
    return failedAnswer(fault, status);
  }

  return {
    // A mutation may have run before its connection dropped, so it is never sent again.
    send: (request, caller, done) => post(request, caller, done, request.kind === 'query'),
    close: () => pool.destroy(),
  };
}

function basicAuthentication({ username, password }: URL): Settings['headers']['request'] {
  if (!username && !password) return [];
  const credentials = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64');
  return [{ set: { name: 'authorization', value: `Basic ${credentials}` } }];
}
