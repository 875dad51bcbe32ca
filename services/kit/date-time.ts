import { GraphQLScalarType } from 'graphql';

export const dateTime = new GraphQLScalarType({
  name: 'DateTime',
  serialize(value: unknown): string {
    if (value instanceof Date) return value.toISOString();
    throw new TypeError('A DateTime must be resolved to a Date.');
  },
});
