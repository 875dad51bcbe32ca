import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { Defer20220824Handler } from '@apollo/client/incremental';
import { expect, onTestFinished, test } from 'vitest';
import { gate, startGraph } from './support/test-graph.ts';

const BOOK = 'type Book @key(fields: "id") { id: ID!';
const QUERY = `query ($late: Boolean = true) {
  books { id title ... @defer(if: $late, label: "more") { blurb ... @defer { stars } } }
}`;
const book = (id, more = {}) => ({ id, title: `Title ${id}`, ...more });

async function startLibrary() {
  const gates = { blurb: gate(), stars: gate() };
  const graph = await startGraph({
    books: {
      sdl: `type Query { books: [Book] } ${BOOK} title: String blurb: String }`,
      resolvers: {
        Query: { books: () => [book('1'), null, book('2')] },
        Book: { blurb: ({ id }) => gates.blurb.opened.then(() => `Blurb ${id}`) },
      },
    },
    ratings: {
      sdl: `${BOOK} stars: Int }`,
      resolvers: { Book: { stars: ({ id }) => gates.stars.opened.then(() => Number(id)) } },
    },
  });
  return { ...graph, gates };
}

test('Apollo Client gets each part as soon as it is ready, even from the same subgraph', async () => {
  const { url, gates } = await startLibrary();
  const client = new ApolloClient({
    link: new HttpLink({ uri: url }),
    cache: new InMemoryCache(),
    incrementalHandler: new Defer20220824Handler(),
  });
  let latest: unknown;
  const watch = client.watchQuery({ query: gql(QUERY) }).subscribe(({ data }) => {
    latest = data;
  });
  onTestFinished(() => watch.unsubscribe());
  const shows = (more) =>
    expect
      .poll(() => latest, { timeout: 30_000 })
      .toEqual({
        books: ['1', null, '2'].map((id) => id && book(id, { __typename: 'Book', ...more(id) })),
      });

  await shows(() => ({}));
  gates.blurb.open();
  await shows((id) => ({ blurb: `Blurb ${id}` }));
  gates.stars.open();
  await shows((id) => ({ blurb: `Blurb ${id}`, stars: Number(id) }));
});

test('parts carry their label and path, and other clients get one whole answer', async () => {
  const { post, ask, gates } = await startLibrary();
  for (const { open } of Object.values(gates)) open();
  const accept = 'multipart/mixed;deferSpec=20220824, application/json';
  expect(await (await post({ query: QUERY }, { accept })).text()).toContain(
    '{"data":{"blurb":"Blurb 2"},"path":["books",2],"label":"more"}',
  );
  expect(await ask(QUERY)).toEqual({
    data: {
      books: [book('1', { blurb: 'Blurb 1', stars: 1 }), null, book('2', { blurb: 'Blurb 2', stars: 2 })],
    },
  });
  expect(await (await post({ query: QUERY, variables: { late: false } }, { accept })).text()).not.toContain(
    '"label"',
  );
  expect(await ask('query ($l: String) { ... @defer(label: $l) { __typename } }')).toHaveProperty(
    'errors.0.extensions.code',
    'GRAPHQL_VALIDATION_FAILED',
  );
});
