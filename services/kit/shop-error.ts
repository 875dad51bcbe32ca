import { GraphQLError } from 'graphql';

type ErrorCode =
  'UNAUTHENTICATED' | 'FORBIDDEN' | 'NOT_FOUND' | 'BAD_USER_INPUT' | 'OUT_OF_STOCK' | 'UNAVAILABLE';

/** An error whose message is meant for the client. Every other error is logged and masked. */
export function shopError(code: ErrorCode, message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code } });
}

export function notFound(kind: string, id: string): GraphQLError {
  return shopError('NOT_FOUND', `There is no ${kind} with the id ${JSON.stringify(id)}.`);
}
