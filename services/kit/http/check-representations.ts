import { assertUnionType, type GraphQLSchema } from 'graphql';
import { z } from 'zod';
import { parseInput } from '../parse-input.ts';

/**
 * GraphQL takes any value for a representation, so this holds `_entities` to the key that resolvers' types promise.
 * Every entity of the shop has the key `id`.
 */
export function checkRepresentations(schema: GraphQLSchema): void {
  const field = schema.getQueryType()?.getFields()._entities;
  const resolve = field?.resolve;
  if (!resolve) return;
  const entities = assertUnionType(schema.getType('_Entity')).getTypes();
  const keys = z.object({
    representations: z.array(
      z.object({ __typename: z.enum(entities.map(({ name }) => name)), id: z.string() }),
    ),
  });
  field.resolve = (source, args, context, info) => {
    parseInput(keys, args);
    return resolve(source, args, context, info);
  };
}
