import {
  type ASTNode,
  type DocumentNode,
  type GraphQLSchema,
  getNamedType,
  isScalarType,
  isSpecifiedScalarType,
  Kind,
  print,
  separateOperations,
  stripIgnoredCharacters,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import type { ParsedOperation } from '../operation/parse-operation.ts';

const BLANK = { kind: Kind.STRING, value: '' } as const;

/**
 * The operation without anything that a user may have typed. Enum values and the fields of input objects are names
 * from the schema, which a check needs, so they stay.
 */
export function signOperation(schema: GraphQLSchema, { definition, fragments }: ParsedOperation): string {
  const whole: DocumentNode = { kind: Kind.DOCUMENT, definitions: [definition, ...fragments.values()] };
  const used = Object.values(separateOperations(whole))[0] as DocumentNode;
  const typeInfo = new TypeInfo(schema);
  // A custom scalar's literal is all data, whatever it looks like.
  const unlessOpaque = (node: ASTNode): ASTNode => {
    const type = getNamedType(typeInfo.getInputType());
    return type && !(isScalarType(type) && !isSpecifiedScalarType(type)) ? node : BLANK;
  };
  const blanked = visit(
    used,
    visitWithTypeInfo(typeInfo, {
      Field: { leave: (node) => ({ ...node, alias: undefined }) },
      StringValue: { leave: () => BLANK },
      IntValue: { leave: (node) => ({ ...node, value: '0' }) },
      FloatValue: { leave: () => ({ kind: Kind.INT, value: '0' }) },
      BooleanValue: { leave: (node) => ({ ...node, value: false }) },
      EnumValue: { leave: unlessOpaque },
      ObjectValue: { leave: unlessOpaque },
      ListValue: {
        leave: (node) => ({
          ...node,
          values: [...new Map(node.values.map((item) => [print(item), item])).values()],
        }),
      },
    }),
  );
  return stripIgnoredCharacters(print(blanked));
}
