import {
  type DocumentNode,
  type FragmentDefinitionNode,
  GraphQLError,
  type GraphQLObjectType,
  type GraphQLSchema,
  getOperationAST,
  Kind,
  NoSchemaIntrospectionCustomRule,
  type OperationDefinitionNode,
  parse,
  specifiedRules,
  validate,
  visit,
} from 'graphql';
import { DeferLabelsRule } from './defer-directive.ts';
import { RequestError } from './request-error.ts';

/** A valid operation, picked from its document. */
export interface ParsedOperation {
  definition: OperationDefinitionNode;
  fragments: Map<string, FragmentDefinitionNode>;
  rootType: GraphQLObjectType;
  /** The variables of `@skip`, `@include` and `@defer`. Each combination of their values is planned apart. */
  conditionVariables: string[];
  /** Never for a subscription, whose events are sent whole. */
  hasDefer: boolean;
}

const RULES = [...specifiedRules, DeferLabelsRule];
const RULES_WITHOUT_INTROSPECTION = [...RULES, NoSchemaIntrospectionCustomRule];

export function parseOperation(
  schema: GraphQLSchema,
  query: string,
  operationName: string | undefined,
  allowsIntrospection: boolean,
): ParsedOperation {
  const document = parseDocument(query);
  const errors = validate(schema, document, allowsIntrospection ? RULES : RULES_WITHOUT_INTROSPECTION);
  if (errors.length > 0) throw RequestError.from('GRAPHQL_VALIDATION_FAILED', errors);

  const definition = getOperationAST(document, operationName);
  if (!definition) {
    const message =
      operationName === undefined
        ? 'Must provide operation name if query contains multiple operations.'
        : `Unknown operation named "${operationName}".`;
    throw RequestError.of('OPERATION_RESOLUTION_FAILURE', message);
  }
  const rootType = schema.getRootType(definition.operation);
  if (!rootType) {
    throw RequestError.of('GRAPHQL_VALIDATION_FAILED', `The schema has no ${definition.operation} type.`);
  }
  const fragments = new Map<string, FragmentDefinitionNode>();
  for (const node of document.definitions) {
    if (node.kind === Kind.FRAGMENT_DEFINITION) fragments.set(node.name.value, node);
  }
  return {
    definition,
    fragments,
    rootType,
    ...findConditions(document, definition),
  };
}

function parseDocument(query: string): DocumentNode {
  try {
    return parse(query);
  } catch (error) {
    if (error instanceof GraphQLError) throw RequestError.from('GRAPHQL_PARSE_FAILED', [error]);
    if (error instanceof RangeError)
      throw RequestError.of('GRAPHQL_PARSE_FAILED', 'The query nests too deeply.');
    throw error;
  }
}

function findConditions(
  document: DocumentNode,
  operation: OperationDefinitionNode,
): Pick<ParsedOperation, 'conditionVariables' | 'hasDefer'> {
  const used = new Set<string>();
  let hasDefer = false;
  visit(document, {
    Directive({ name, arguments: args }) {
      const condition = args?.find((argument) => argument.name.value === 'if')?.value;
      const isConditional = ['skip', 'include', 'defer'].includes(name.value);
      if (isConditional && condition?.kind === Kind.VARIABLE) used.add(condition.name.value);
      if (name.value === 'defer') hasDefer = operation.operation !== 'subscription';
      return false;
    },
  });
  const declared = (operation.variableDefinitions ?? []).map(({ variable }) => variable.name.value);
  return { conditionVariables: declared.filter((name) => used.has(name)), hasDefer };
}
