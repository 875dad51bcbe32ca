import { type GraphQLSchema, getVariableValues } from 'graphql';
import type { JsonObject } from '../json/json-object.ts';
import type { ParsedOperation } from './parse-operation.ts';
import { RequestError } from './request-error.ts';

/**
 * Checks the variables and fills in their defaults, for the gateway's own use.
 * Subgraphs get the values as the client sent them, and coerce them alike.
 */
export function coerceVariables(
  schema: GraphQLSchema,
  operation: ParsedOperation,
  given: JsonObject,
): JsonObject {
  const definitions = operation.definition.variableDefinitions;
  if (!definitions?.length) return given;
  const { coerced, errors } = getVariableValues(schema, definitions, given, { maxErrors: 50 });
  if (errors) throw RequestError.from('BAD_USER_INPUT', errors);
  return coerced;
}
