import {
  COLORS,
  DEFAULT_COUNT,
  type Field,
  type Model,
  namedType,
  printFieldSet,
  type Selection,
  type Type,
} from './model.ts';

const INPUTS = `enum Color { ${COLORS.join(' ')} }\ninput Filter { min: Int = 1, colors: [Color!] }`;
const ARGUMENTS = `(count: Int = ${DEFAULT_COUNT}, text: String, filter: Filter)`;

const signature = ({ name, hasArguments }: Field, type: string) =>
  `${name}${hasArguments ? ARGUMENTS : ''}: ${type}`;
const block = (head: string, lines: string[]) => `${head} {\n${lines.map((line) => `  ${line}\n`).join('')}}`;

function implemented(types: Type[], name: string) {
  const found = types.find(({ kind, members }) => kind === 'interface' && members.includes(name));
  return found ? ` implements ${found.name}` : '';
}

/** What clients see, written with no help from the composer. */
export function printUnsplit(model: Model, printType = (type: string) => type) {
  const types = Object.values(model.types);
  const definitions = types.map(({ name, kind, fields, members }) => {
    if (kind === 'union') return `union ${name} = ${members.join(' | ')}`;
    const lines = fields
      .filter((field) => !field.isInaccessible)
      .map((field) => signature(field, printType(field.type)));
    return block(
      kind === 'interface' ? `interface ${name}` : `type ${name}${implemented(types, name)}`,
      lines,
    );
  });
  return [INPUTS, ...definitions].join('\n');
}

/** One subgraph's SDL, and the names of its `_Entity` union. */
export function printSubgraph(model: Model, subgraph: string) {
  const { declared, unionMembers } = findDeclarations(model, subgraph);
  const types = [...declared.keys()];
  const entities: string[] = [];
  const definitions = [...declared].map(([type, fields]) => {
    if (type.kind === 'union') return `union ${type.name} = ${[...unionMembers].join(' | ')}`;
    const isObject = type.kind !== 'interface' || type.asObjectIn?.includes(subgraph);
    const lines = [...fields].map(
      (field) => signature(field, field.type) + (isObject ? printDirectives(type, field, subgraph) : ''),
    );
    const isStub =
      type.kind === 'entity' &&
      type.home !== subgraph &&
      [...fields].every(({ isKey, owners }) => isKey && owners.includes(subgraph));
    const keys = (type.keys?.[subgraph] ?? []).map(
      ({ selections }) =>
        ` @key(fields: "${printFieldSet(selections)}"${isStub ? ', resolvable: false' : ''})`,
    );
    if (isObject && keys.length > 0 && !isStub) entities.push(type.name);
    const role = type.kind === 'interface' ? ' @interfaceObject' : '';
    const head = isObject
      ? `type ${type.name}${implemented(types, type.name)}${role}`
      : `interface ${type.name}`;
    return block(head + keys.join(''), lines);
  });
  return { sdl: [INPUTS, ...definitions].join('\n'), entities };
}

function printDirectives(type: Type, field: Field, subgraph: string) {
  if (field.overriddenIn === subgraph) return '';
  if (!field.owners.includes(subgraph)) return ' @external';
  const isShared = field.owners.length > 1 || field.providedIn;
  return [
    isShared && !(field.isKey && type.keys) && ' @shareable',
    field.isInaccessible && ' @inaccessible',
    field.overriddenIn && ` @override(from: "${field.overriddenIn}")`,
    field.requires && ` @requires(fields: "${printFieldSet(field.requires)}")`,
    field.provides?.[subgraph] && ` @provides(fields: "${printFieldSet(field.provides[subgraph])}")`,
  ]
    .filter(Boolean)
    .join('');
}

/** The subgraph's own fields, and all that they mention. */
function findDeclarations({ types }: Model, subgraph: string) {
  const declared = new Map<Type, Set<Field>>();
  const unionMembers = new Set<string>();
  const isOwn = (field: Field) => field.owners.includes(subgraph) || field.overriddenIn === subgraph;
  const ownFields = (type: Type) =>
    type.fields.filter((field) => isOwn(field) && (field.addedTo ?? type.name) === type.name);

  function declareType(type: Type) {
    if (declared.has(type)) return;
    declared.set(type, new Set());
    for (const field of ownFields(type)) declareField(type, field);
    if (type.kind === 'interface' && !type.asObjectIn?.includes(subgraph))
      for (const member of type.members) declareType(types[member]);
  }

  function declareField(type: Type, field: Field) {
    declareType(type);
    if (declared.get(type).has(field)) return;
    declared.get(type).add(field);
    const output = types[namedType(field.type)];
    if (output) declareType(output);
    for (const target of output?.kind === 'union' ? field.targets : []) {
      unionMembers.add(target);
      declareType(types[target]);
    }
    if (isOwn(field)) declareSelections([...(field.requires ?? []), ...(field.provides?.[subgraph] ?? [])]);
  }

  function declareSelections(selections: Selection[]) {
    for (const { parent, field, selections: below = [] } of selections) {
      declareField(types[parent], field);
      declareSelections(below);
    }
  }

  for (const type of Object.values(types)) {
    const hasOwnFields = type.kind !== 'value' && ownFields(type).some(({ isKey }) => !isKey);
    if (hasOwnFields || type.home === subgraph) declareType(type);
    // The composer wants every member of a union in some subgraph.
    if (type.kind !== 'union') continue;
    for (const member of type.members.filter((name) => (types[name].home ?? 'a') === subgraph)) {
      unionMembers.add(member);
      declareType(type);
      declareType(types[member]);
    }
  }
  return { declared, unionMembers };
}
