import { buildSubgraphSchema } from '@apollo/subgraph';
import type { GraphQLResolverMap } from '@apollo/subgraph/dist/schema-helper/resolverMap.js';
import type { GraphQLSchema } from 'graphql';
import { readSchema } from '../read-schema.ts';
import type { ServiceName } from '../read-settings.ts';
import { checkRepresentations } from './check-representations.ts';

export function buildSchema(name: ServiceName, resolvers: object): GraphQLSchema {
  const schema = buildSubgraphSchema({
    typeDefs: readSchema(name),
    resolvers: resolvers as GraphQLResolverMap<unknown>,
  });
  checkRepresentations(schema);
  return schema;
}
