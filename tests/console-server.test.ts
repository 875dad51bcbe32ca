import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startGraph } from './support/test-graph.ts';

const TOKEN = 'a-token-of-sixteen-letters';

async function startWithConsole(config = {}) {
  const graph = await startGraph(
    {
      a: {
        sdl: `type Query { items(first: Int): [Item] }
          type Item @key(fields: "id") { id: ID!  mass: Int  old: Int @deprecated(reason: "Use mass")  secret: Int @inaccessible }`,
        resolvers: {
          Query: {
            items: () => [
              { id: 1, mass: 2 },
              { id: 2, mass: 3 },
            ],
          },
        },
      },
      b: {
        sdl: 'type Item @key(fields: "id") { id: ID!  mass: Int @external  fee: Int @requires(fields: "mass") }',
        resolvers: { Item: { fee: ({ mass }) => mass * 10 } },
      },
    },
    { admin: { token: TOKEN }, headers: { request: [{ forward: '*' }] }, ...config },
  );
  const origin = await graph.gateway.listenAdmin({ port: 0 });
  const call = (path, init = {}) =>
    fetch(`${origin}/console/${path}`, { ...init, headers: { 'x-admin-token': TOKEN, ...init.headers } });
  const view = async (name) => (await call(`api/${name}`)).json();
  const explore = (query, headers = {}) =>
    call('graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ query }),
    });
  return { ...graph, origin, call, view, explore };
}

test('every route that tells anything needs the token, and the public port has none of them', async () => {
  const { call, explore, url } = await startWithConsole();
  const headers = { 'x-admin-token': 'wrong' };
  for (const name of ['graph', 'traffic', 'history', 'diff?version=1'])
    expect((await call(`api/${name}`, { headers })).status).toBe(401);
  expect((await explore('{ items { id } }', headers)).status).toBe(401);
  expect(
    (await fetch(new URL('/console/api/graph', url), { headers: { 'x-admin-token': TOKEN } })).status,
  ).toBe(404);
});

test("only the console's own route gives a timeline, and its token goes no further", async () => {
  const { ask, explore, subgraphs } = await startWithConsole();
  const { data, extensions } = await (await explore('{ items { fee } }', { authorization: 'mine' })).json();
  const { fetches, planning, duration } = extensions.timeline;
  expect(data).toEqual({ items: [{ fee: 20 }, { fee: 30 }] });
  expect(fetches).toMatchObject([
    { subgraph: 'a', entities: null, status: 200, query: subgraphs.a.requests[0].query },
    { subgraph: 'b', entities: 2, variables: JSON.stringify(subgraphs.b.requests[0].variables) },
  ]);
  const ends = [planning, ...fetches].flatMap(({ start, duration }) => [start, start + duration]);
  expect([...ends, duration]).toEqual([...ends, duration].toSorted((a, b) => a - b));
  expect(subgraphs.a.requests[0].headers.authorization).toBe('mine');
  expect(JSON.stringify(subgraphs.a.requests)).not.toContain(TOKEN);
  expect(await ask('{ items { fee } }', {}, { 'x-admin-token': TOKEN })).toEqual({ data });
});

test('a deferred answer has its timeline in the last part', async () => {
  const { explore } = await startWithConsole();
  const response = await explore('{ items { id ... @defer { fee } } }', {
    accept: 'multipart/mixed;deferSpec=20220824',
  });
  const parts = (await response.text()).match(/^\{.*/gm).map((part) => JSON.parse(part));
  expect(parts.map(({ extensions }) => extensions?.timeline.fetches.length)).toEqual([undefined, 2]);
});

test('the graph shows owners, keys and health', async () => {
  const { subgraphs, view } = await startWithConsole();
  subgraphs.b.intercept = (_, response) => response.writeHead(500).end();
  const graph = await view('graph');
  expect(graph.subgraphs.map(({ name, health, cause }) => [name, health, cause])).toEqual([
    ['a', 'up', null],
    ['b', 'down', 'The subgraph "b" answered with HTTP status 500.'],
  ]);
  expect(graph.types.find(({ name }) => name === 'Item')).toMatchObject({
    keys: [
      { subgraph: 'a', fields: 'id' },
      { subgraph: 'b', fields: 'id' },
    ],
    fields: [
      { name: 'id', type: 'ID!', owners: ['a', 'b'] },
      { name: 'mass', owners: ['a'], isHidden: false },
      { name: 'old', deprecation: 'Use mass' },
      { name: 'secret', isHidden: true },
      { name: 'fee', owners: ['b'], requires: 'mass' },
    ],
  });
});

test('polls share their probes, and get the schema only when it is new to them', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const { gateway, subgraphs, supergraph, view } = await startWithConsole();
  const [{ digest }] = await Promise.all([view('graph'), view('graph')]);
  const poll = () => view(`graph?known=${digest}`);
  expect(Object.keys(await poll())).toEqual(['subgraphs', 'examples', 'problem', 'hasRegistry']);
  expect(subgraphs.a.requests).toHaveLength(1);
  vi.advanceTimersByTime(5000);
  await poll();
  expect(subgraphs.a.requests).toHaveLength(2);
  await gateway.update(supergraph.replace('Use mass', 'Gone soon'));
  expect((await poll()).apiSchema).toContain('Gone soon');
});

test('the page is compressed for those who take it, and sent once', async () => {
  const { call } = await startWithConsole();
  const get = (headers) => call('console.css', { headers });
  const [zipped, plain] = await Promise.all(
    ['br, gzip', 'gzip;q=0'].map((taken) => get({ 'accept-encoding': taken })),
  );
  expect([zipped, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual(['gzip', null]);
  expect(await zipped.text()).toBe(await plain.text());
  expect((await get({ 'if-none-match': zipped.headers.get('etag') })).status).toBe(304);
});

test('examples keep their comments and fragments, however the file was saved', async () => {
  const file = join(await mkdtemp(join(tmpdir(), 'weft-examples-')), 'examples.graphql');
  onTestFinished(() => rm(dirname(file), { recursive: true }));
  const text =
    'fragment F on Item { id }\r\n# Ids\r\nquery A { items { ...F } }\r\nquery B { items { fee } }';
  await writeFile(file, `\ufeff${text}`, 'utf16le');
  const { view } = await startWithConsole({ console: { examples: [file] } });
  expect((await view('graph')).examples).toEqual([
    { name: 'A', document: '# Ids\nquery A { items { ...F } }\n\nfragment F on Item { id }\n' },
    { name: 'B', document: 'query B { items { fee } }\n' },
  ]);
  await writeFile(file, 'query {');
  expect((await view('graph')).examples[0].document).toContain(`# ${file}:1:8: Syntax Error`);
});

test('traffic is counted by signature and client, with what is deprecated', async () => {
  const { ask, view } = await startWithConsole();
  const ios = { 'apollographql-client-name': 'ios', 'apollographql-client-version': '2' };
  for (const first of [1, 2]) await ask(`query Old { items(first: ${first}) { old } }`, {}, ios);
  await ask('{ nothing }');
  expect((await view('traffic')).rows).toMatchObject([
    { operation: null, signature: null, client: null, failures: 1, lastError: 'GRAPHQL_VALIDATION_FAILED' },
    {
      operation: 'Old',
      signature: 'query Old{items(first:0){old}}',
      client: 'ios',
      clientVersion: '2',
      requests: 2,
      failures: 0,
      deprecated: [{ coordinate: 'Item.old', reason: 'Use mass' }],
    },
  ]);
});

test('an error in a deferred part counts as a failure', async () => {
  const { post, view, subgraphs } = await startWithConsole();
  subgraphs.b.intercept = (_, response) =>
    response.end('{"errors":[{"message":"No","extensions":{"code":"LATE"}}]}');
  const accept = 'multipart/mixed;deferSpec=20220824';
  await (await post({ query: '{ items { id ... @defer { fee } } }' }, { accept })).text();
  expect((await view('traffic')).rows).toMatchObject([{ requests: 1, failures: 1, lastError: 'LATE' }]);
});

test('clients cannot grow the table of traffic without bound', async () => {
  const { ask, view } = await startWithConsole();
  for (let round = 0; round < 41; round++)
    await Promise.all(
      Array.from({ length: 50 }, (_, index) =>
        ask('{ __typename }', {}, { 'apollographql-client-name': `${round}.${index}` }),
      ),
    );
  const { rows, uncounted } = await view('traffic');
  expect([rows.length, uncounted]).toEqual([2000, 50]);
});
