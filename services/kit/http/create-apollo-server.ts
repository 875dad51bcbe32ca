import { ApolloServer, type BaseContext } from '@apollo/server';
import { unwrapResolverError } from '@apollo/server/errors';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { buildSubgraphSchema } from '@apollo/subgraph';
import type { GraphQLResolverMap } from '@apollo/subgraph/dist/schema-helper/resolverMap.js';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';
import { readSchema } from '../read-schema.ts';
import type { ServiceName } from '../read-settings.ts';
import { checkRepresentations } from './check-representations.ts';

export function createApolloServer<Context extends BaseContext>(
  name: ServiceName,
  resolvers: object,
  logger: Logger,
): ApolloServer<Context> {
  const schema = buildSubgraphSchema({
    typeDefs: readSchema(name),
    resolvers: resolvers as GraphQLResolverMap<unknown>,
  });
  checkRepresentations(schema);
  return new ApolloServer<Context>({
    schema,
    logger,
    stopOnTerminationSignals: false,
    includeStacktraceInErrorResponses: false,
    formatError: (formatted, error) => maskError(formatted, unwrapResolverError(error), logger),
    plugins: [
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
}

const characterNotInRepertoire = '22021';

function maskError(formatted: GraphQLFormattedError, cause: unknown, logger: Logger): GraphQLFormattedError {
  if (cause instanceof GraphQLError) return formatted;
  // Ids go to PostgreSQL unchecked, and a NUL is the one character that it refuses.
  if (cause instanceof Error && 'code' in cause && cause.code === characterNotInRepertoire) {
    return { ...formatted, message: 'Text must not hold a NUL.', extensions: { code: 'BAD_USER_INPUT' } };
  }
  logger.error({ err: cause, path: formatted.path }, 'A resolver failed');
  return { ...formatted, message: 'Internal error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } };
}
