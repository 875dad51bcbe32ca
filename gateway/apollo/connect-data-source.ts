import type { ApolloGateway, GraphQLDataSource } from '@apollo/gateway';
import { GraphQLDataSourceRequestKind } from '@apollo/gateway/dist/datasources/types.js';
import { readAnswer, unreadableAnswer } from '../upstream/read-answer.ts';
import { type Caller, failedAnswer, type Subgraph, type SubgraphAnswer } from '../upstream/subgraph.ts';

export type RequestContext = Parameters<ApolloGateway['executor']>[0];

export interface ApolloCaller extends Caller {
  requestContext: RequestContext;
  /** What data sources and their hooks have thrown. Apollo Server gets these very objects. */
  thrown: Error[];
}

/** Marks the extensions of an error that only holds the place of a thrown one during execution. */
export const STAND_IN = Symbol('stand-in');

/** A subgraph that is reached through one of Apollo's data sources. */
export function connectDataSource(name: string, source: GraphQLDataSource): Subgraph {
  async function ask(body: string, { requestContext, thrown }: ApolloCaller): Promise<SubgraphAnswer> {
    try {
      const { data, errors } = await source.process({
        kind: GraphQLDataSourceRequestKind.INCOMING_OPERATION,
        request: JSON.parse(body),
        incomingRequestContext: requestContext,
        context: requestContext.context,
      });
      // Through text, since execution changes an answer and the data source may keep or share its own.
      return readAnswer(name, 200, JSON.stringify({ data, errors }), false) ?? unreadableAnswer(name, 200);
    } catch (cause) {
      const error = cause instanceof Error ? cause : new Error(String(cause), { cause });
      thrown.push(error);
      return failedAnswer({ message: error.message, extensions: { [STAND_IN]: true }, path: [] });
    }
  }

  return {
    send: ({ body }, caller, done) => void ask(body, caller as ApolloCaller).then(done),
  };
}
