import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import {
  type ExecutionArgs,
  GraphQLError,
  type GraphQLFormattedError,
  type GraphQLSchema,
  getOperationAST,
  parse,
  validate,
} from 'graphql';
import type { SubscribePayload } from 'graphql-ws';
import { useServer } from 'graphql-ws/use/ws';
import type { Logger } from 'pino';
import { WebSocketServer } from 'ws';
import type { Caller } from '../caller.ts';
import { subscribeAs } from '../events/subscribe-as.ts';
import { shopError } from '../shop-error.ts';
import { maskError } from './mask-error.ts';

const maxMessageBytes = 1024 * 1024;
const closeTimeoutMs = 1_000;

interface SubscriptionOptions {
  schema: GraphQLSchema;
  identify(authorization: string | undefined): Promise<Caller>;
  createContext(caller: Caller): object;
  logger: Logger;
}

export interface Sockets {
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void;
  close(): Promise<void>;
}

/** Speaks graphql-transport-ws at /graphql. */
export function serveSubscriptions({
  schema,
  identify,
  createContext,
  logger,
}: SubscriptionOptions): Sockets {
  const server = new WebSocketServer({ noServer: true, path: '/graphql', maxPayload: maxMessageBytes });
  const mask = (errors: readonly GraphQLError[]): GraphQLFormattedError[] =>
    errors.map((error) => maskError(error.toJSON(), error, logger));
  const { dispose } = useServer(
    {
      onSubscribe: (_, __, payload) => prepare(schema, payload),
      // Verified for each subscription, since a socket may outlast its token.
      context: ({ connectionParams, extra }) => {
        const given = connectionParams?.authorization;
        return identify(typeof given === 'string' ? given : extra.request.headers.authorization);
      },
      subscribe: (args) => subscribeAs(args.contextValue as Caller, createContext, args),
      onNext: (_, __, ___, ____, { data, errors }) => errors && { data, errors: mask(errors) },
      onError: (_, __, ___, errors) => mask(errors),
    },
    server,
  );
  return {
    upgrade: (request, socket, head) =>
      server.handleUpgrade(request, socket, head, (client) => server.emit('connection', client, request)),
    async close(): Promise<void> {
      const deadline = setTimeout(() => {
        for (const client of server.clients) client.terminate();
      }, closeTimeoutMs);
      await dispose();
      clearTimeout(deadline);
    },
  };
}

function prepare(
  schema: GraphQLSchema,
  { query, variables, operationName }: SubscribePayload,
): ExecutionArgs | readonly GraphQLError[] {
  try {
    const document = parse(query);
    const errors = validate(schema, document);
    if (errors.length > 0) return errors;
    if (getOperationAST(document, operationName)?.operation !== 'subscription')
      return [shopError('BAD_USER_INPUT', 'Name one subscription. Queries and mutations go by POST.')];
    return { schema, document, operationName, variableValues: variables };
  } catch (error) {
    if (error instanceof GraphQLError) return [error];
    throw error;
  }
}
