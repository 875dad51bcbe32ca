import {
  type ASTNode,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  getNamedType,
  isCompositeType,
  isInterfaceType,
  isObjectType,
  print,
  SchemaMetaFieldDef,
  type SelectionSetNode,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
} from 'graphql';
import type { Denials } from '../access/denial.ts';
import { deferredSlot } from '../planning/defer-slots.ts';
import { type Binder, bindArguments, bindDirectives, forwardedDirectives } from './bind-arguments.ts';
import { type Collector, collectFields, type FieldGroup, findDeferredKeys } from './collect-fields.ts';
import { RequestError } from './request-error.ts';
import type { Shape, ShapeField } from './shape.ts';

export interface ShapeBuilder extends Collector {
  binder: Binder;
  /** `@defer` is honoured. */
  defers: boolean;
  denials: Denials | undefined;
  denied: Set<string>;
  introspection: FieldGroup[];
  built: Map<string, BuiltShape>;
  nodeIds: Map<ASTNode, number>;
  characters: number;
}

export interface BuiltShape {
  shape: Shape;
  /** What to ask the planner for, under slot names. Empty if the gateway knows the whole answer. */
  selections: string[];
}

type ParentType = GraphQLObjectType | GraphQLInterfaceType;

/** One of the client's fields, as selected on one type. */
interface Selected {
  key: string;
  definition: GraphQLField<unknown, unknown>;
  nodes: FieldGroup;
  /** The deferred fragment that the field is in, if it is selected nowhere else. */
  deferredIn: SelectionSetNode | undefined;
  isDenied: boolean;
  /** Equal for fields of different types that one request can serve. */
  signature: string;
}

/** A field to fetch. */
interface Fetched {
  slot: string;
  shape: Shape | undefined;
  text: string;
}

// Bounds the work of expanding fragments and abstract types, which can multiply at every level.
const MAX_CHARACTERS = 8_000_000;
const META_FIELDS = [TypeNameMetaFieldDef, SchemaMetaFieldDef, TypeMetaFieldDef];

export function buildShape(
  builder: ShapeBuilder,
  type: GraphQLCompositeType,
  sets: readonly SelectionSetNode[],
): BuiltShape {
  const identity = `${type.name} ${idsOf(builder, sets)}`;
  let built = builder.built.get(identity);
  if (!built) {
    built = buildNewShape(builder, type, sets);
    builder.built.set(identity, built);
  }
  return built;
}

function buildNewShape(
  builder: ShapeBuilder,
  type: GraphQLCompositeType,
  sets: readonly SelectionSetNode[],
): BuiltShape {
  const objectTypes = isObjectType(type) ? [type] : builder.schema.getPossibleTypes(type);
  const selectedByType = objectTypes.map((objectType) => select(builder, objectType, sets));
  // What every implementation selects alike is asked of the interface: a subgraph may not know the implementations.
  const onInterface = isInterfaceType(type) ? select(builder, type, sets) : [];
  const common = onInterface.filter(
    ({ signature, definition, isDenied }) =>
      !isDenied &&
      definition !== TypeNameMetaFieldDef &&
      selectedByType.every((fields) =>
        fields.some((field) => field.signature === signature && !field.isDenied),
      ),
  );

  const slots = new Set<string>();
  const commonFetches = new Map(common.map((field) => [field.signature, fetchField(builder, field, slots)]));
  const ownFetches = new Map<string, Fetched>();
  const selections = [...commonFetches.values()].map(({ text }) => text);
  const variants = new Map<string, ShapeField[]>();

  for (const [index, { name: typeName }] of objectTypes.entries()) {
    const own: string[] = [];
    const fields = (selectedByType[index] ?? []).map((field) => {
      if (META_FIELDS.includes(field.definition)) return metaField(builder, field);
      if (field.isDenied) return deniedField(builder, typeName, field);
      let fetched = commonFetches.get(field.signature);
      if (!fetched) {
        const identity = `${getNamedType(field.definition.type).name} ${field.signature}`;
        fetched = ownFetches.get(identity) ?? fetchField(builder, field, slots);
        ownFetches.set(identity, fetched);
        own.push(fetched.text);
      }
      return shapeField(field, fetched);
    });
    variants.set(typeName, fields);
    spend(builder, own);
    if (isObjectType(type)) selections.push(...own);
    else if (own.length > 0) selections.push(`...on ${typeName}{${own.join(' ')}}`);
  }

  const isUniform = [onInterface, ...selectedByType].every((fields) => fields.length === common.length);
  if (isInterfaceType(type) && isUniform) {
    const fields = common.map((field) => shapeField(field, commonFetches.get(field.signature) as Fetched));
    variants.set(type.name, fields);
  } else if (!isObjectType(type)) {
    selections.unshift('__typename');
  }
  return { shape: { typeName: type.name, isAbstract: !isObjectType(type), variants }, selections };
}

function select(builder: ShapeBuilder, parent: ParentType, sets: readonly SelectionSetNode[]): Selected[] {
  const deferredKeys = builder.defers ? findDeferredKeys(builder, parent, sets) : undefined;
  return [...collectFields(builder, parent, sets)].flatMap(([key, nodes]) => {
    const [{ name, arguments: args = [], directives }] = nodes;
    const definition = META_FIELDS.find((meta) => meta.name === name.value) ?? parent.getFields()[name.value];
    if (!definition) return [];
    const call = [...args, ...forwardedDirectives(directives)].map((node) => print(node)).sort();
    const deferredIn = deferredKeys?.get(key);
    const signature = `${key}:${name.value}(${call.join()}){${idsOf(builder, subselections(nodes))}}${deferredIn ? idsOf(builder, [deferredIn]) : ''}`;
    const isDenied = builder.denials?.covers(`${parent.name}.${name.value}`, nodes) ?? false;
    spend(builder, [signature]);
    return [{ key, definition, nodes, deferredIn, isDenied, signature }];
  });
}

function fetchField(
  builder: ShapeBuilder,
  { key, definition, nodes, deferredIn }: Selected,
  slots: Set<string>,
): Fetched {
  const { name } = definition;
  const directives = bindDirectives(builder.binder, nodes[0].directives);
  // The planner adds keys and required fields under their own names, so only the plain field may have that slot.
  const isPlain = key === name && !directives && !deferredIn && !slots.has(name);
  let slot = isPlain ? name : `_${slots.size}_${name}`;
  if (deferredIn) slot = deferredSlot(idsOf(builder, [deferredIn]), slot);
  slots.add(slot);
  const call = name + bindArguments(builder.binder, definition, nodes[0].arguments) + directives;
  const head = slot === name ? call : `${slot}:${call}`;
  const type = getNamedType(definition.type);
  if (!isCompositeType(type)) return { slot, shape: undefined, text: head };
  const { shape, selections } = buildShape(builder, type, subselections(nodes));
  spend(builder, selections);
  return { slot, shape, text: `${head}{${selections.join(' ') || '__typename'}}` };
}

function shapeField(
  { key, definition, nodes }: Selected,
  { slot, shape }: Omit<Fetched, 'text'>,
): ShapeField {
  return { key, slot, name: definition.name, type: definition.type, nodes, shape };
}

function deniedField({ denials, denied }: ShapeBuilder, typeName: string, selected: Selected): ShapeField {
  denied.add(`${typeName}.${selected.definition.name}`);
  // No fetch has this slot, so nothing is ever found under it.
  return { ...shapeField(selected, { slot: `#${selected.key}`, shape: undefined }), denied: denials?.code };
}

function metaField(builder: ShapeBuilder, selected: Selected): ShapeField {
  const field = shapeField(selected, { slot: selected.definition.name, shape: undefined });
  if (selected.definition === TypeNameMetaFieldDef) return field;
  return { ...field, introspection: builder.introspection.push(selected.nodes) - 1 };
}

export function subselections(nodes: FieldGroup): SelectionSetNode[] {
  return nodes.flatMap(({ selectionSet }) => selectionSet ?? []);
}

export function idsOf({ nodeIds }: ShapeBuilder, nodes: readonly ASTNode[]): string {
  for (const node of nodes) if (!nodeIds.has(node)) nodeIds.set(node, nodeIds.size);
  return [...new Set(nodes)].map((node) => nodeIds.get(node)).join();
}

export function spend(builder: ShapeBuilder, texts: string[]): void {
  for (const text of texts) builder.characters += text.length;
  if (builder.characters <= MAX_CHARACTERS) return;
  const message = 'The operation is too large once its fragments and abstract types are expanded.';
  throw RequestError.of('OPERATION_TOO_LARGE', message);
}
