// Real clients in front of the gateway, and behind it subgraphs that owe nothing to Apollo's libraries.
import { ApolloClient, CombinedGraphQLErrors, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { composeServices } from '@theguild/federation-composition';
import { Client, fetchExchange } from '@urql/core';
import { GraphQLError, parse } from 'graphql';
import { createSchema, createYoga } from 'graphql-yoga';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createGateway } from '../gateway/index.ts';
import { composeOrThrow, listen } from './support/test-graph.ts';

const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@external", "@requires"])';

/** A Yoga server whose `_entities` is written by hand. */
async function startYoga(name, types, resolvers, findBook) {
  const schema = createSchema({
    typeDefs: [
      types.replace(/@\w+(\(.*?\))?/g, ''),
      'scalar _Any union _Entity = Book type Query { _entities(representations: [_Any!]!): [_Entity]! }',
    ],
    resolvers: [
      resolvers,
      {
        Query: {
          _entities: (_, { representations }) =>
            representations.map((reference) => ({ ...reference, ...findBook(reference) })),
        },
      },
    ],
  });
  const url = await listen(createYoga({ schema, logging: false }));
  return { name, url, sdl: `${LINK}\n${types}` };
}

async function startLibrary(compose) {
  const books = { 1: { id: '1', title: 'Emma', pages: 400 }, 2: { id: '2', title: 'Kim', pages: 300 } };
  const stars = { 1: 4 };
  const refuse = (message, code) => Promise.reject(new GraphQLError(message, { extensions: { code } }));
  const subgraphs = await Promise.all([
    startYoga(
      'books',
      'type Query { book(id: ID!): Book } type Book @key(fields: "id") { id: ID! title: String! pages: Int! }',
      { Query: { book: (_, { id }) => books[id] } },
      ({ id }) => books[id],
    ),
    startYoga(
      'ratings',
      `type Mutation { rate(id: ID!, stars: Int!): Book }
       type Book @key(fields: "id") { id: ID! stars: Int pages: Int! @external hours: Int @requires(fields: "pages") }`,
      {
        Book: {
          stars: ({ id }) => stars[id] ?? refuse('Not rated', 'UNRATED'),
          hours: ({ pages }) => pages / 50,
        },
        Mutation: {
          rate(_, { id, stars: given }) {
            stars[id] = given;
            return { id };
          },
        },
      },
      ({ id }) => ({ id }),
    ),
  ]);
  const gateway = await createGateway({
    supergraph: compose(subgraphs),
    config: { log: { level: 'error' } },
  });
  onTestFinished(() => gateway.close());
  const methods = [];
  const url = await listen((request, response) => {
    methods.push(request.method);
    gateway.handler(request, response);
  });
  return { url, methods };
}

const composers = {
  Weft: composeOrThrow,
  Hive(subgraphs) {
    const result = composeServices(
      subgraphs.map(({ name, url, sdl }) => ({ name, url, typeDefs: parse(sdl) })),
    );
    expect(result.errors).toBeUndefined();
    return result.supergraphSdl;
  },
};

const BOOK = gql`
  query Book($id: ID!) { book(id: $id) { id name: title ...Reading } }
  fragment Reading on Book { stars hours }
`;
const RATE = gql`mutation Rate($id: ID!, $stars: Int!) { rate(id: $id, stars: $stars) { id title stars } }`;
const INVALID = gql`{ book(id: 1) { colour } }`;

const EMMA = { id: '1', name: 'Emma', stars: 4, hours: 8 };
const KIM = { id: '2', name: 'Kim', stars: null, hours: 6 };
const UNRATED = { message: 'Not rated', path: ['book', 'stars'], extensions: { code: 'UNRATED' } };
const UNKNOWN_FIELD = { extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } };

describe.each([
  ['Weft', 'POST'],
  ['Hive', 'GET'],
])("Yoga subgraphs, %s's composer, queries by %s", (composer, method) => {
  test('Apollo Client', async () => {
    const { url, methods } = await startLibrary(composers[composer]);
    const link = new HttpLink({ uri: url, useGETForQueries: method === 'GET' });
    const client = new ApolloClient({ link, cache: new InMemoryCache(), devtools: { enabled: false } });
    const emma = () => client.query({ query: BOOK, variables: { id: '1' } });
    expect(await emma()).toEqual({ data: { book: { __typename: 'Book', ...EMMA } } });

    const partial = await client.query({ query: BOOK, variables: { id: '2' }, errorPolicy: 'all' });
    expect(partial.data).toMatchObject({ book: KIM });
    expect(partial.error.errors).toMatchObject([UNRATED]);

    const refusal = await client.query({ query: INVALID }).catch((error) => error);
    expect(CombinedGraphQLErrors.is(refusal)).toBe(true);
    expect(refusal.errors).toMatchObject([UNKNOWN_FIELD]);

    const rated = await client.mutate({ mutation: RATE, variables: { id: '1', stars: 5 } });
    expect(rated.data).toEqual({ rate: { __typename: 'Book', id: '1', title: 'Emma', stars: 5 } });
    // The normalised cache has taken the mutation's result, so this sends nothing.
    expect((await emma()).data.book.stars).toBe(5);
    expect(methods).toEqual([method, method, method, 'POST']);
  });

  test('urql', async () => {
    const { url, methods } = await startLibrary(composers[composer]);
    const client = new Client({ url, exchanges: [fetchExchange], preferGetMethod: method === 'GET' });
    const emma = await client.query(BOOK, { id: '1' });
    expect([emma.data, emma.error]).toEqual([{ book: EMMA }, undefined]);

    const partial = await client.query(BOOK, { id: '2' });
    expect(partial.data).toEqual({ book: KIM });
    expect(partial.error.graphQLErrors).toMatchObject([UNRATED]);

    const { error } = await client.query(INVALID, {});
    expect(error.networkError).toBeUndefined();
    expect(error.graphQLErrors).toMatchObject([UNKNOWN_FIELD]);

    const rated = await client.mutation(RATE, { id: '2', stars: 3 });
    expect(rated.data).toEqual({ rate: { id: '2', title: 'Kim', stars: 3 } });
    expect(methods).toEqual([method, method, method, 'POST']);
  });
});
