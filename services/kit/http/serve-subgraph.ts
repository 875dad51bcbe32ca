import type { IncomingMessage } from 'node:http';
import { type ApolloServer, type BaseContext, HeaderMap } from '@apollo/server';
import { createRemoteJWKSet, type JWTVerifyGetKey } from 'jose';
import { type Kysely, sql } from 'kysely';
import { type Caller, identifyCaller } from '../caller.ts';
import { defaultPorts, type ServiceName } from '../read-settings.ts';
import type { RunningService, ServiceOptions } from '../service.ts';
import { createApolloServer } from './create-apollo-server.ts';
import { readJson } from './read-json.ts';
import { HttpError, jsonReply, type Reply, type Route, type Routes } from './route.ts';
import { serveRoutes } from './serve-routes.ts';

interface Subgraph<Context> {
  name: ServiceName;
  resolvers: object;
  createContext(caller: Caller): Context;
  /** What verifies tokens. By default, the keys at JWKS_URL. */
  keys?: JWTVerifyGetKey;
  /** Routes beside /graphql and /health. */
  routes?: Routes;
}

export async function serveSubgraph<Context extends BaseContext>(
  { database, settings, logger }: ServiceOptions,
  {
    name,
    resolvers,
    createContext,
    routes,
    keys = createRemoteJWKSet(new URL(settings.jwksUrl)),
  }: Subgraph<Context>,
): Promise<RunningService> {
  const apollo = createApolloServer<Context>(name, resolvers, logger);
  await apollo.start();
  const graphql: Route = (request, url) =>
    execute(apollo, request, url, async () =>
      createContext(await identifyCaller(request.headers.authorization, keys)),
    );
  const server = await serveRoutes(
    {
      'GET /graphql': graphql,
      'POST /graphql': graphql,
      'GET /health': () => checkHealth(database),
      ...routes,
    },
    { host: settings.host, port: settings.port ?? defaultPorts[name], logger },
  );
  return { url: `${server.origin}/graphql`, close: () => server.close().then(() => apollo.stop()) };
}

async function execute<Context extends BaseContext>(
  apollo: ApolloServer<Context>,
  request: IncomingMessage,
  { search }: URL,
  context: () => Promise<Context>,
): Promise<Reply> {
  const { method = 'GET' } = request;
  const { status, headers, body } = await apollo.executeHTTPGraphQLRequest({
    context,
    httpGraphQLRequest: {
      method,
      search,
      headers: new HeaderMap(Object.entries(request.headers).map(([name, value]) => [name, String(value)])),
      body: method === 'POST' ? await readJson(request) : undefined,
    },
  });
  if (body.kind !== 'complete') throw new HttpError(406, 'This service does not stream answers.');
  return { status: status ?? 200, headers: Object.fromEntries(headers), body: body.string };
}

function checkHealth(database: Kysely<unknown>): Promise<Reply> {
  return sql`select 1`.execute(database).then(
    () => jsonReply({ status: 'ok' }),
    () => jsonReply({ status: 'database unreachable' }, 503),
  );
}
