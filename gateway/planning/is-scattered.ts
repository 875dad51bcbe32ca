import {
  type InterfaceType,
  isCompositeType,
  isInterfaceType,
  type Supergraph,
} from '@apollo/federation-internals';

/**
 * Whether no subgraph resolves an interface's field for all its implementations, as after an `@override` of one.
 * Below a shareable field the planner then finds no plan, unless each implementation is asked by name.
 */
export function isScattered(parent: InterfaceType, name: string, supergraph: Supergraph): boolean {
  return supergraph
    .subgraphs()
    .values()
    .every((subgraph) => {
      const type = subgraph.schema.type(parent.name);
      if (!type || !isCompositeType(type) || !type.field(name)) return true;
      const members = isInterfaceType(type) ? type.possibleRuntimeTypes() : [];
      return members.some((member) => {
        const field = member.field(name);
        return !field || subgraph.metadata().isFieldExternal(field);
      });
    });
}
