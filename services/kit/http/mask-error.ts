import { unwrapResolverError } from '@apollo/server/errors';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';

const characterNotInRepertoire = '22021';

/** Passes on an error that is meant for the client. Any other is logged and replaced. */
export function maskError(
  formatted: GraphQLFormattedError,
  error: unknown,
  logger: Logger,
): GraphQLFormattedError {
  const cause = unwrapResolverError(error);
  if (cause instanceof GraphQLError) return formatted;
  // Ids go to PostgreSQL unchecked, and a NUL is the one character that it refuses.
  if (cause instanceof Error && 'code' in cause && cause.code === characterNotInRepertoire) {
    return { ...formatted, message: 'Text must not hold a NUL.', extensions: { code: 'BAD_USER_INPUT' } };
  }
  logger.error({ err: cause, path: formatted.path }, 'A resolver failed');
  return { ...formatted, message: 'Internal error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } };
}
