import { SignJWT } from 'jose';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { createGateway, type GatewayConfig } from '../../gateway/index.ts';
import { composeOrThrow, startSubgraph } from './test-graph.ts';

const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.12", import: ["@key", "@cacheTag"])';
const SECRET = 's'.repeat(32);
export const ADMIN_TOKEN = 'a-token-for-the-tests';

/** A value says what it is, whose it is, how new it is, and which fetch made it. */
interface Reading {
  /** Such as `prices/Product/1`. */
  datum: string;
  owner: string | null;
  version: number;
  serial: number;
}

/** Subgraphs whose values are `Reading`s as JSON. `notes` is private. `shelves` only leads to products. */
export async function startVersionedGraph() {
  const versions = new Map<string, number>();
  let serial = 0;
  const read = (datum: string, owner: string | null = null) =>
    JSON.stringify({ datum, owner, version: versions.get(datum) ?? 0, serial: serial++ } satisfies Reading);
  const readOwn = (datum: string, { headers }) => read(datum, headers['x-user'] ?? 'anonymous');
  const definitions = {
    shelves: {
      sdl: 'type Query { shelf(ids: [ID!]!): [Product!]! } type Product @key(fields: "id") { id: ID! }',
      resolvers: { Query: { shelf: (_, { ids }) => ids.map((id) => ({ id })) } },
    },
    prices: {
      sdl: `type Query { product(id: ID!): Product  banner(id: ID!): String @cacheTag(format: "banner-{$args.id}") }
        type Product @key(fields: "id") @cacheTag(format: "price-{$key.id}") { id: ID!  price: String }
        type Mutation { announce(invalidations: String!): Boolean }`,
      resolvers: {
        Query: { product: (_, { id }) => ({ id }), banner: (_, { id }) => read(`prices/banner/${id}`) },
        Product: { price: ({ id }) => read(`prices/Product/${id}`) },
        Mutation: {
          announce(_, { invalidations }, request) {
            request.answerExtensions = { invalidate: JSON.parse(invalidations) };
            return true;
          },
        },
      },
    },
    notes: {
      sdl: `type Query { inbox(id: ID!): String @cacheTag(format: "inbox-{$args.id}") }
        type Product @key(fields: "id") @cacheTag(format: "note-{$key.id}") { id: ID!  note: String }`,
      resolvers: {
        Query: { inbox: (_, { id }, request) => readOwn(`notes/inbox/${id}`, request) },
        Product: { note: ({ id }, _, request) => readOwn(`notes/Product/${id}`, request) },
      },
    },
  };
  const subgraphs = await Promise.all(
    Object.entries(definitions).map(async ([name, { sdl, resolvers }]) => {
      const subgraph = await startSubgraph(name, { sdl: `${LINK}\n${sdl}`, resolvers });
      subgraph.intercept = async (request, response, answer) => {
        const body = JSON.stringify({ ...(await answer()), extensions: request.answerExtensions });
        if (name !== 'shelves' && !request.answerExtensions) await graph.beforeAnswer?.();
        response
          .setHeader('cache-control', `max-age=3600, ${name === 'notes' ? 'private' : 'public'}`)
          .end(body);
      };
      return subgraph;
    }),
  );
  const supergraph = composeOrThrow(subgraphs);

  const config = {
    admin: { token: ADMIN_TOKEN },
    // With the header left out of the key, only the identity keeps users apart.
    cache: { enabled: true, ignoreHeaders: ['x-user'] },
    identity: {
      jwt: { issuers: [{ issuer: 'tests', audience: 'api', algorithms: ['HS256'], secret: SECRET }] },
      headers: { 'x-user': 'subject' },
    },
    shutdown: { timeout: '1s' },
  } satisfies GatewayConfig;

  async function startGateway(more: GatewayConfig = {}) {
    const logger = pino({ level: 'silent' });
    const gateway = await createGateway({ supergraph, config: { ...config, ...more }, logger });
    onTestFinished(() => gateway.close());
    return { gateway, url: await gateway.listen({ port: 0 }), admin: await gateway.listenAdmin({ port: 0 }) };
  }

  const graph = {
    supergraph,
    config,
    versions,
    subgraphs: Object.fromEntries(subgraphs.map((subgraph) => [subgraph.name, subgraph])),
    /** Holds back an answer to a query, once its values have been read. */
    beforeAnswer: undefined as (() => Promise<void> | undefined) | undefined,
    write: (datum: string) => void versions.set(datum, (versions.get(datum) ?? 0) + 1),
    startGateway,
  };
  return graph;
}

export function tokenOf(user: string): Promise<string> {
  return new SignJWT({ iss: 'tests', aud: 'api', sub: user })
    .setExpirationTime('1h')
    .setProtectedHeader({ alg: 'HS256' })
    .sign(Buffer.from(SECRET));
}

/** Every `Reading` in an answer, in order. */
export function readingsIn(answer): Reading[] {
  if (answer.errors) throw new Error(JSON.stringify(answer.errors));
  const leaves = (value) => (typeof value === 'object' ? Object.values(value).flatMap(leaves) : [value]);
  return leaves(answer.data).flatMap((leaf) => (leaf.startsWith('{') ? JSON.parse(leaf) : []));
}

/** Gives the status, and the answer or else its error's message. */
export async function invalidate(origin: string, body: unknown, authorization = `Bearer ${ADMIN_TOKEN}`) {
  const response = await fetch(`${origin}/cache/invalidate`, {
    method: 'POST',
    headers: { authorization },
    body: typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body),
  });
  const answer = await response.json();
  return [response.status, answer.errors?.[0].message ?? answer];
}
