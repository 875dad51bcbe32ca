import { EventEmitter, on, once } from 'node:events';
import { createServer } from 'node:http';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { parse } from 'graphql';
import { createHandler } from 'graphql-sse/lib/use/http';
import { useServer } from 'graphql-ws/use/ws';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { createGateway } from '../../gateway/index.ts';
import { composeOrThrow, federated, startSubgraph } from './test-graph.ts';

const FEED = `
  type Query { ok: Boolean }
  type Subscription { posted(topic: String!): Post  retired: Int }
  type Post @key(fields: "id") { id: ID!  text: String }`;

/** A subgraph that serves subscriptions by both protocols. `opened` has the headers of each that it was asked for. */
async function startFeed() {
  const topics = new EventEmitter().setMaxListeners(0);
  const opened = [];
  const follow = (topic, headers) => {
    if (topic === 'secret') throw new Error('Not for you');
    opened.push(headers);
    return on(topics, topic, { close: ['end'] });
  };
  const Subscription = {
    posted: { subscribe: (_, { topic }, { headers }) => follow(topic, headers), resolve: ([post]) => post },
    retired: { subscribe: () => follow('retired', {}) },
  };
  const schema = buildSubgraphSchema({ typeDefs: parse(federated(FEED)) });
  for (const [name, field] of Object.entries(schema.getSubscriptionType().getFields()))
    Object.assign(field, Subscription[name]);
  const server = createServer(createHandler({ schema, context: ({ raw }) => ({ headers: raw.headers }) }));
  const sockets = new WebSocketServer({ server, maxPayload: 10_000 });
  const faults = { left: 0 };
  const context = ({ extra }, _id, { operationName }) => {
    if (operationName === 'Fatal' || faults.left-- > 0) throw new Error('This closes the socket');
    return { headers: extra.request.headers };
  };
  useServer({ schema, context }, sockets);
  const stop = () => {
    for (const socket of sockets.clients) socket.terminate();
    server.close().closeAllConnections();
  };
  onTestFinished(stop);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  return {
    name: 'feed',
    sdl: federated(FEED),
    url: `http://127.0.0.1:${port}/graphql`,
    opened,
    /** How many of the next subscriptions close their socket. */
    faults,
    stop,
    restart: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    listeners: (topic) => topics.listenerCount(topic),
    post: (topic, id, text = '') => topics.emit(topic, { id, text }),
    complete: () => topics.emit('end'),
  };
}

/** A feed of posts, a second subgraph that gives each a `label`, and a gateway in front of them. */
export async function startEventGraph(protocol, subscriptions = {}, more = {}) {
  const feed = await startFeed();
  const labels = await startSubgraph('labels', {
    sdl: 'type Post @key(fields: "id") { id: ID!  label: String }',
    resolvers: { Post: { label: ({ id }) => `label-${id}` } },
  });
  const gateway = await createGateway({
    supergraph: composeOrThrow([feed, labels]),
    logger: pino({ level: 'silent' }),
    config: {
      shutdown: { timeout: '1s' },
      headers: { request: ['authorization', 'cookie', 'x-*-for', 'x-user'].map((forward) => ({ forward })) },
      subscriptions: { subgraphs: { feed: { protocol } }, reconnect: { maxDelay: '50ms' }, ...subscriptions },
      ...more,
    },
  });
  onTestFinished(() => gateway.close());
  return { gateway, url: await gateway.listen({ port: 0 }), feed, labels };
}
