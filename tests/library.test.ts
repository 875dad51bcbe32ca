import { json } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { createGateway, WeftError } from '../gateway/index.ts';
import { postQuery } from './support/child-process.ts';
import { startItemGraph } from './support/item-graph.ts';
import { composeOrThrow, federated, gate, listen } from './support/test-graph.ts';

const QUERY = '{ sure(id: 1) { label } }';
const ANSWER = { data: { sure: { label: 'label-1' } } };

test("the handler serves in a user's own server, even after middleware has read the body", async () => {
  const { gateway } = await startItemGraph();
  expect(await postQuery(await listen(gateway.handler), QUERY)).toEqual(ANSWER);
  const parsing = await listen(async (request, response) => {
    gateway.handler(Object.assign(request, { body: await json(request) }), response);
  });
  expect(await postQuery(parsing, QUERY)).toEqual(ANSWER);
});

test('a request in flight finishes on the graph that it began with', async () => {
  const { gateway, ask, subgraphs } = await startItemGraph();
  const held = gate();
  subgraphs.a.intercept = (_, response, answer) =>
    held.opened.then(async () => response.end(JSON.stringify(await answer())));
  const inFlight = ask(QUERY);
  await vi.waitFor(() => expect(subgraphs.a.requests).toHaveLength(1), 20_000);

  await expect(gateway.update('type Query { a: Int }')).rejects.toThrow(WeftError);
  await gateway.update(composeOrThrow([subgraphs.a]));
  held.open();
  expect(await inFlight).toEqual(ANSWER);
  expect(await ask(QUERY)).toHaveProperty('errors.0.extensions.code', 'GRAPHQL_VALIDATION_FAILED');
});

test('a supergraph that links an unknown security feature is refused by name', async () => {
  const supergraph = composeOrThrow([
    { name: 'a', url: 'http://127.0.0.1:1', sdl: federated('type Query { a: Int }') },
  ]);
  const guarded = supergraph.replace(
    'schema',
    'schema @link(url: "https://example.com/vault/v1.0", for: SECURITY)',
  );
  await expect(createGateway({ supergraph: guarded })).rejects.toThrow(/does not implement: "vault"/);
});

test('a request id reaches the answer, the log and, by a rule, the subgraphs', async () => {
  const config = { log: { requests: true }, headers: { request: [{ forward: 'x-request-id' }] } };
  const { post, logs, subgraphs } = await startItemGraph(config);
  const made = (await post({ query: QUERY })).headers.get('x-request-id');
  const kept = (await post({ query: QUERY }, { 'x-request-id': 'mine' })).headers.get('x-request-id');
  expect([made, kept]).toEqual([expect.stringMatching(/^[\da-f-]{36}$/), 'mine']);
  expect(logs.map(({ requestId }) => requestId)).toEqual([made, kept]);
  expect(subgraphs.b.requests.map(({ headers }) => headers['x-request-id'])).toEqual([made, kept]);
});

test('health routes answer, and other paths are not found', async () => {
  const { url } = await startItemGraph();
  const status = async (path) => (await fetch(new URL(path, url))).status;
  expect(await Promise.all(['/health/live', '/health/ready', '/'].map(status))).toEqual([200, 200, 404]);
});

test('a bad body gets an error that names the cause', async () => {
  const { post } = await startItemGraph({ limits: { bodySize: '1KB' } });
  for (const [body, status, message] of [
    ['{"query":', 400, 'not valid JSON'],
    ['{}', 400, 'needs a "query"'],
    [{ query: QUERY, variables: [] }, 400, '"variables" must be an object'],
    [{ query: QUERY.padEnd(2000) }, 413, 'limit of 1024 bytes'],
    [{ query: '{ nope }' }, 200, 'Cannot query field "nope"'],
  ]) {
    const response = await post(body);
    expect([response.status, (await response.json()).errors[0].message]).toEqual([
      status,
      expect.stringContaining(message),
    ]);
  }
  expect(await (await post(`\uFEFF${JSON.stringify({ query: QUERY })}\r\n`)).json()).toEqual(ANSWER);
});

test.each([
  [{ confg: {} }, 'no option "confg"'],
  [{ logger: console }, 'must be a pino logger'],
  [{ plugins: {} }, 'must be a list'],
])('a wrong option is refused by name: %#', async (options, message) => {
  await expect(createGateway({ supergraph: '', ...options })).rejects.toThrow(message);
});
