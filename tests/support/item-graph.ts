import { startGraph } from './test-graph.ts';

const fail = (message: string) => {
  throw new Error(message);
};

/** An id says how its item misbehaves. */
const item = (id: string | null) => id && { id, oldId: `old-${id}` };

export const itemSubgraphs = {
  a: {
    sdl: `
      type Query { items(ids: [ID]!): [Item]  sure(id: ID!): Item! }
      type Item @key(fields: "id") { id: ID!  oldId: ID!  mass: Int  notes(limit: Int): [String]  peer: Item }`,
    resolvers: {
      Query: { items: (_, { ids }) => ids.map(item), sure: (_, { id }) => item(id) },
      Item: {
        __resolveReference: ({ id }) => item(id),
        mass: ({ id }) => (id === 'massless' ? fail('No mass') : id.length),
        notes: (_, { limit }) => ['n1', 'n2', 'n3', 'n4'].slice(0, limit),
        peer: ({ id }) => item(`${id}p`),
      },
    },
  },
  b: {
    sdl: `
      type Item @key(fields: "id") {
        id: ID!  label: String  must: String!
        mass: Int @external  fee: Int @requires(fields: "mass")
        notes(limit: Int): [String] @external
        digest: String @requires(fields: "notes(limit: 3)")
        headline: String @requires(fields: "notes(limit: 2)")
      }`,
    resolvers: {
      Item: {
        __resolveReference: (reference) => (reference.id === 'unknown' ? null : reference),
        label: ({ id }) => (id === 'nameless' ? fail('No label') : `label-${id}`),
        must: ({ id }) => (id === 'broken' ? fail('No must') : `must-${id}`),
        fee: ({ mass = 0 }) => mass * 10,
        digest: ({ notes }) => notes.join('+'),
        headline: ({ notes }) => notes.join('/'),
      },
    },
  },
};

export const startItemGraph = (config?) => startGraph(itemSubgraphs, config);
