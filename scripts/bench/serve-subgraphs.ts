import { hash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { composeServices } from '@apollo/composition';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { type GraphQLSchema, graphql } from 'graphql';
import { type Subgraph, subgraphs } from './subgraphs.ts';

export interface ServedSubgraphs {
  supergraph: string;
  /** Requests received so far, by all four together. */
  calls(): number;
  close(): void;
}

export async function serveSubgraphs(): Promise<ServedSubgraphs> {
  let calls = 0;
  const servers: Server[] = [];
  const services = [];
  for (const subgraph of subgraphs) {
    const server = memoisingServer(subgraph).on('request', () => calls++);
    servers.push(server);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`;
    services.push({ name: subgraph.name, typeDefs: subgraph.typeDefs, url });
  }
  const composed = composeServices(services);
  if (composed.errors) throw new AggregateError(composed.errors, 'The benchmark subgraphs do not compose.');
  return {
    supergraph: composed.supergraphSdl,
    calls: () => calls,
    close() {
      for (const server of servers) server.close().closeAllConnections();
    },
  };
}

/** Executes each distinct request body once, so that the subgraphs never hold a gateway back. */
export function memoisingServer({ typeDefs, resolvers }: Subgraph): Server {
  const schema = buildSubgraphSchema([{ typeDefs, resolvers }]);
  const answers = new Map<string, Buffer>();
  // A gateway idles while the others take their turn, and must not find its connections closing.
  return createServer({ keepAliveTimeout: 3_600_000 }, (request, response) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.on('end', async () => {
      const body = Buffer.concat(chunks);
      const key = hash('sha1', body);
      const answer = answers.get(key) ?? (await execute(schema, body));
      answers.set(key, answer);
      response.writeHead(200, { 'content-type': 'application/json', 'content-length': answer.length });
      response.end(answer);
    });
  });
}

async function execute(schema: GraphQLSchema, body: Buffer): Promise<Buffer> {
  const { query, variables, operationName } = JSON.parse(body.toString());
  const result = await graphql({ schema, source: query, variableValues: variables, operationName });
  return Buffer.from(JSON.stringify(result));
}
