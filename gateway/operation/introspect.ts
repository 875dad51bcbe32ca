import { executeSync, type GraphQLSchema, Kind, OperationTypeNode } from 'graphql';
import type { JsonObject } from '../json/json-object.ts';
import type { FieldGroup } from './collect-fields.ts';
import type { ParsedOperation } from './parse-operation.ts';
import { RequestError } from './request-error.ts';

/** Answers one `__schema` or `__type` field, wherever in the operation it stands. */
export function introspect(
  schema: GraphQLSchema,
  { definition, fragments }: ParsedOperation,
  nodes: FieldGroup,
  variableValues: JsonObject,
): unknown {
  const query = {
    ...definition,
    operation: OperationTypeNode.QUERY,
    selectionSet: { kind: Kind.SELECTION_SET, selections: nodes },
  } as const;
  const document = { kind: Kind.DOCUMENT, definitions: [query, ...fragments.values()] } as const;
  const { data, errors } = executeSync({ schema, document, variableValues });
  if (!data) throw RequestError.from('BAD_USER_INPUT', errors ?? []);
  return Object.values(data)[0];
}
