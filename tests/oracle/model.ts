/** A schema, and which subgraph resolves what. Both the unsplit schema and the subgraphs are printed from it. */
export interface Model {
  seed: string;
  subgraphs: string[];
  types: Record<string, Type>;
}

export interface Type {
  name: string;
  kind: 'root' | 'entity' | 'value' | 'interface' | 'union';
  fields: Field[];
  /** The object types of an interface or union. */
  members?: string[];
  /** For an entity or entity interface: its keys in each subgraph, should that subgraph declare it. */
  keys?: Record<string, Key[]>;
  /** The subgraph that has all of an entity's keys, or all of an interface's own fields. */
  home?: string;
  /** The subgraphs that know this interface as an `@interfaceObject`. */
  asObjectIn?: string[];
  /** Subgraphs that cannot declare the type. */
  unknownTo?: string[];
}

export interface Key {
  kind: 'simple' | 'compound' | 'nested';
  selections: Selection[];
}

export interface Field {
  name: string;
  /** As written in SDL. */
  type: string;
  /** The subgraphs that resolve it. */
  owners: string[];
  /** The object types that its values have. */
  targets?: string[];
  hasArguments?: boolean;
  isKey?: boolean;
  /** Some `@requires` names it. */
  isInput?: boolean;
  isInaccessible?: boolean;
  /** An `@interfaceObject` adds it to this interface, and so to every implementation. */
  addedTo?: string;
  overriddenIn?: string;
  requires?: Selection[];
  provides?: Record<string, Selection[]>;
  providedIn?: string[];
}

/** One field of a `@key`, `@requires` or `@provides`. */
export interface Selection {
  field: Field;
  parent: string;
  isConditional?: boolean;
  count?: number;
  selections?: Selection[];
}

export const COLORS = ['RED', 'GREEN', 'BLUE'];
export const DEFAULT_COUNT = 2;

export const namedType = (type: string) => type.replace(/[[\]!]/g, '');

export function printFieldSet(selections: Selection[]): string {
  return selections
    .map(({ field, parent, isConditional, count, selections: below }) => {
      const text = `${field.name}${count === undefined ? '' : `(count: ${count})`}${below ? ` { ${printFieldSet(below)} }` : ''}`;
      return isConditional ? `... on ${parent} { ${text} }` : text;
    })
    .join(' ');
}
