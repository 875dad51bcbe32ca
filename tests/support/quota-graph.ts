import { federated } from './test-graph.ts';

export const quotaGraph = {
  shop: {
    sdl: federated(
      `type Query {
        ping: String
        me: User
        users(first: Int, last: Int): [User] @listSize(slicingArguments: ["first", "last"])
        recent(first: Int = 3): [User] @listSize(slicingArguments: ["first"])
        some(first: Int): [User] @listSize(slicingArguments: ["first"], assumedSize: 7, requireOneSlicingArgument: false)
        page(first: Int!): Page @listSize(slicingArguments: ["first"], sizedFields: ["items"])
        all: [User]
        grid: [[User]]
        search(filters: [Filter], fuzzy: Boolean @cost(weight: 4)): String
        named: Named
      }
      type Mutation { signIn: String  signOut: String }
      input Filter { text: String @cost(weight: 2)  not: Filter }
      type Page { items: [User]  owner: User }
      interface Named { name: String }
      type Report implements Named @cost(weight: 5) { name: String @cost(weight: 20) }
      type User implements Named {
        name: String  score: Int @cost(weight: 3)  boss: User
        friends(first: Int!): [User] @listSize(slicingArguments: ["first"])
      }`,
      ['cost', 'listSize'],
    ),
    resolvers: { Query: { ping: () => 'pong' }, Mutation: { signIn: () => 'in' } },
  },
};

export const ping = (url: string) =>
  fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', connection: 'close' },
    body: '{"query":"{ ping }"}',
  });

/** How many of `count` concurrent requests, dealt over the URLs, got each status. */
export async function statusesOf(urls: string[], count: number) {
  const responses = await Promise.all(
    Array.from({ length: count }, (_, index) => ping(urls[index % urls.length])),
  );
  const statuses = {};
  for (const { status } of responses) statuses[status] = (statuses[status] ?? 0) + 1;
  return statuses;
}
