import {
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  GraphQLError,
  GraphQLIncludeDirective,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  type GraphQLSchema,
  GraphQLSkipDirective,
  getDirectiveValues,
  isAbstractType,
  Kind,
  type NamedTypeNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import type { JsonObject } from '../json/json-object.ts';
import { RequestError } from './request-error.ts';

export interface Collector {
  schema: GraphQLSchema;
  fragments: Map<string, FragmentDefinitionNode>;
  variables: JsonObject;
}

export type FieldGroup = [FieldNode, ...FieldNode[]];

/** https://spec.graphql.org/October2021/#CollectFields() */
export function collectFields(
  collector: Collector,
  type: GraphQLObjectType | GraphQLInterfaceType,
  sets: readonly SelectionSetNode[],
): Map<string, FieldGroup> {
  const groups = new Map<string, FieldGroup>();
  const visited = new Set<string>();

  function collect({ selections }: SelectionSetNode): void {
    for (const node of selections) {
      if (!isIncluded(node, collector.variables)) continue;
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        const group = groups.get(key);
        if (group) group.push(node);
        else groups.set(key, [node]);
      } else if (node.kind === Kind.INLINE_FRAGMENT) {
        if (applies(node.typeCondition)) collect(node.selectionSet);
      } else if (!visited.has(node.name.value)) {
        visited.add(node.name.value);
        const fragment = collector.fragments.get(node.name.value);
        if (fragment && applies(fragment.typeCondition)) collect(fragment.selectionSet);
      }
    }
  }

  function applies(conditionNode: NamedTypeNode | undefined): boolean {
    if (!conditionNode) return true;
    const condition = collector.schema.getType(conditionNode.name.value) as GraphQLCompositeType;
    return condition === type || (isAbstractType(condition) && collector.schema.isSubType(condition, type));
  }

  for (const set of sets) collect(set);
  return groups;
}

function isIncluded(node: SelectionNode, variables: JsonObject): boolean {
  if (!node.directives?.length) return true;
  try {
    return (
      getDirectiveValues(GraphQLSkipDirective, node, variables)?.if !== true &&
      getDirectiveValues(GraphQLIncludeDirective, node, variables)?.if !== false
    );
  } catch (error) {
    // A variable with a default may be given as null, which `if: Boolean!` does not take.
    throw error instanceof GraphQLError ? RequestError.from('BAD_USER_INPUT', [error]) : error;
  }
}
