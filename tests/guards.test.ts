import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { getIntrospectionQuery } from 'graphql';
import { expect, test, vi } from 'vitest';
import { startEventGraph } from './support/event-graph.ts';
import { socketClient, subscribeWith } from './support/subscribers.ts';
import { startGraph } from './support/test-graph.ts';
import { transports } from './support/transports.ts';

const sdl = `
  scalar Json
  enum Colour { GREEN }
  input Filter { colour: Colour  count: Int  and: Filter }
  type Query { node(filter: Filter, json: Json): Node }
  type Node { name: String  next: Node }`;
const resolvers = { Query: { node: () => ({ name: 'n' }) } };
const start = (config = {}) =>
  startGraph({ a: { sdl, resolvers } }, { batching: { enabled: true }, ...config });

const times = (count, write) => Array.from({ length: count }, (_, index) => write(index)).join(' ');
const nested = (depth) => `{node{${'next{'.repeat(depth - 2)}name${'}'.repeat(depth)}`;
const doubling = `${times(24, (n) => `fragment F${n} on Node{...F${n + 1} ...F${n + 1}}`)} fragment F24 on Node{name}`;
const lists = (depth) => `${'['.repeat(depth)}${']'.repeat(depth)}`;
const WITH_JSON = 'query($j:Json){node(json:$j){name}}';
const WITH_FILTER = 'query($f:Filter){node(filter:$f){name}}';
const NODE = { data: { node: { name: 'n' } } };
const refusal = (limit) => ({
  errors: [
    {
      message: expect.stringContaining(`limits.${limit}`),
      extensions: { code: 'OPERATION_TOO_LARGE', limit },
    },
  ],
});

/** Sends by every transport that can carry the request, and gives the answer on which all agree. */
async function sendByAll(url, request) {
  const fitsUrl = encodeURIComponent(JSON.stringify(request)).length < 15_000;
  const byPost = await transports.POST(url, request);
  for (const [name, send] of Object.entries(transports)) {
    if (name !== 'GET' || fitsUrl) expect(await send(url, request), name).toEqual(byPost);
  }
  return byPost;
}

test('the default limits refuse alike on every transport, and no subgraph is asked', async () => {
  const { url, subgraphs } = await start();
  for (const [limit, query, variables] of [
    ['expandedSize', `{node{...F0}} ${doubling}`],
    ['expandedSize', `{node{name}} ${doubling}`],
    ['depth', nested(1100)],
    ['depth', nested(51)],
    ['depth', `{node{...F0}} ${times(60, (n) => `fragment F${n} on Node{next{...F${n + 1}}}`)}`],
    ['repeatedPairs', `{node{${'name '.repeat(2000)}}}`],
    ['repeatedPairs', `{${times(30, () => `node{${'name '.repeat(30)}}`)}}`],
    ['aliases', `{node{${times(501, (n) => `a${n}:name`)}}}`],
    ['aliases', `{${times(11, (n) => `a${n}:__schema{types{name}}`)}}`],
    ['tokens', `{node(json:[${'1 '.repeat(15_000)}]){name}}`],
    ['documentSize', `{node{name}}${'#\n'.repeat(300_000)}`],
    ['variableDepth', `{node(json:${lists(2000)}){name}}`],
    ['variableDepth', WITH_JSON, { j: JSON.parse(lists(65)) }],
    ['variableDepth', WITH_JSON, { long: 0.1234567890123456, j: JSON.parse(lists(2000)) }],
  ]) {
    expect(await sendByAll(url, { query, variables }), query.slice(0, 60)).toEqual(refusal(limit));
  }
  const inlined = await sendByAll(url, { query: `{node{${'...{'.repeat(201)}name${'}'.repeat(203)}` });
  expect(inlined.errors[0].message).toBe('Fragments are nested more than 200 deep.');
  const cycle = await sendByAll(url, { query: '{node{...A}} fragment A on Node{next{...A}}' });
  expect(cycle.errors).toMatchObject([{ extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } }]);
  expect(subgraphs.a.requests).toEqual([]);
});

test('each refusal leaves an audit line, and each operation an access line', async () => {
  const limits = { depth: 2, bodySize: '1KB', batchLength: 1 };
  const { url, post, logs } = await start({ limits, log: { requests: true } });
  const audited = () => logs.filter(({ audit }) => audit).map(({ audit, limit }) => [audit, limit]);
  await sendByAll(url, { query: '{node{name}}' });
  await sendByAll(url, { query: '{nope}' });
  expect(audited()).toEqual([]);

  await sendByAll(url, { query: `query Deep${nested(3)}`, operationName: 'Deep' });
  await post({ query: ' '.repeat(2000) });
  await post([{}, {}]);
  expect(audited()).toEqual([
    ...Array(Object.keys(transports).length + 1).fill(['OPERATION_TOO_LARGE', 'depth']),
    ['REQUEST_TOO_LARGE', undefined],
    ['BATCH_TOO_LONG', undefined],
  ]);
  expect(logs.find(({ audit }) => audit)).toMatchObject({
    address: '127.0.0.1',
    requestId: expect.any(String),
  });
  expect(
    logs.filter(({ method }) => method === 'WS').map(({ operation, errors }) => [operation, errors]),
  ).toEqual([
    [undefined, 0],
    [undefined, 1],
    ['Deep', 1],
  ]);
});

test('each limit admits its own value and refuses one more', async () => {
  const limits = {
    documentSize: '200B',
    tokens: 40,
    depth: 4,
    aliases: 2,
    expandedSize: 9,
    repeatedPairs: 3,
    variableDepth: 2,
  };
  const { url } = await start({ limits });
  for (const [limit, most, write] of [
    ['documentSize', 200, (n) => ({ query: '{node{name}}'.padEnd(n) })],
    ['tokens', 40, (n) => ({ query: `query($j:Json=[${'1 '.repeat(n - 22)}]){node(json:$j){name}}` })],
    ['depth', 4, (n) => ({ query: nested(n) })],
    ['aliases', 2, (n) => ({ query: `{node{${times(n, (i) => `a${i}:name`)}}}` })],
    ['expandedSize', 9, (n) => ({ query: `{node(json:[${'1 '.repeat(n - 3)}]){name}}` })],
    ['repeatedPairs', 3, (n) => ({ query: `{node{${'name '.repeat(n)}}}` })],
    ['variableDepth', 2, (n) => ({ query: WITH_JSON, variables: { j: JSON.parse(lists(n)) } })],
  ]) {
    expect((await sendByAll(url, write(most))).errors, limit).toBeUndefined();
    expect(await sendByAll(url, write(most + 1)), limit).toEqual(refusal(limit));
  }
});

test('JSON of any depth fails alone in a batch, and brackets in strings are left as they are', async () => {
  const { post, subgraphs } = await start();
  const variables = { j: `\\"${lists(2000)}` };
  const deep = `{"query":"${WITH_JSON}","variables":{"j":${lists(500_000)}}}`;
  const answers = await (await post(`[${deep},${JSON.stringify({ query: WITH_JSON, variables })}]`)).json();
  expect(answers).toEqual([refusal('variableDepth'), NODE]);
  expect(Object.values(subgraphs.a.requests[0].variables)).toEqual([variables.j]);
});

test('a body that inflates past the limit is refused, whatever answer it asks for', async () => {
  const { url } = await start();
  const padding = ' '.repeat(3_000_000);
  for (const [accept, body] of [
    ['application/json', `{${padding}}`],
    ['application/json', `[${padding}]`],
    ['text/event-stream', `{${padding}}`],
    ['multipart/mixed;subscriptionSpec=1.0', `{${padding}}`],
  ]) {
    const headers = { accept, 'content-type': 'application/json', 'content-encoding': 'gzip' };
    const response = await fetch(url, { method: 'POST', headers, body: gzipSync(body) });
    expect([response.status, (await response.json()).errors[0].extensions.code]).toEqual([
      413,
      'REQUEST_TOO_LARGE',
    ]);
  }
  const client = socketClient(url);
  const [socket] = await Promise.all([
    new Promise((resolve) => client.on('opened', resolve)),
    subscribeWith(client, '{__typename}'),
  ]);
  expect(socket.extensions).toBe('');
  expect((await transports.WebSocket(url, { query: padding })).errors[0].extensions.closeCode).toBe(1009);
});

test('names are suggested only with introspection, whose own query fits the limits', async () => {
  const [closed, open] = await Promise.all([start(), start({ introspection: true })]);
  for (const [name, query, variables] of [
    ['name', '{node{nam}}'],
    ['filter', '{node(filte:{}){name}}'],
    ['Node', '{node{...on Nod{name}}}'],
    ['GREEN', '{node(filter:{colour:GREE}){name}}'],
    ['colour', '{node(filter:{colou:GREEN}){name}}'],
    ['GREEN', WITH_FILTER, { f: { colour: 'GREE' } }],
    ['colour', WITH_FILTER, { f: { colou: 'GREEN' } }],
  ]) {
    expect((await open.ask(query, variables)).errors[0].message).toContain(`"${name}"`);
    expect((await sendByAll(closed.url, { query, variables })).errors[0].message).not.toContain(name);
  }
  const everything = {
    specifiedByUrl: true,
    directiveIsRepeatable: true,
    inputValueDeprecation: true,
    oneOf: true,
  };
  expect(Object.keys(await open.ask(getIntrospectionQuery(everything)))).toEqual(['data']);
});

test('errors stay small, keep their places, and show no value of a variable', async () => {
  const { url, ask } = await start();
  const long = 'x'.repeat(100_000);
  for (const request of [
    { query: `{${long}}` },
    { query: `{node "${long}"}` },
    { query: '{node{name}}', operationName: long },
    { query: `{node(${'json:1\n'.repeat(3000)}){name}}` },
    { query: WITH_FILTER, variables: { f: { [long]: 1 } } },
  ]) {
    const answer = await sendByAll(url, request);
    expect([answer.errors.length, JSON.stringify(answer).length < 1500]).toEqual([1, true]);
  }
  expect((await ask('{\r\n  node {\n    """a""" nope } }')).errors[0].locations).toEqual([
    { line: 3, column: 5 },
  ]);
  expect((await ask('{\r\n  node {\n    nope } }')).errors[0].locations).toEqual([{ line: 3, column: 5 }]);
  const f = { colour: 'secret', count: 'secret', and: { colour: ['secret'], other: 'secret' } };
  const { errors } = await sendByAll(url, { query: WITH_FILTER, variables: { f } });
  expect(errors.map(({ message }) => message)).toEqual([
    'Variable "$f" got invalid value at "f.colour"; The value does not exist in "Colour" enum.',
    'Variable "$f" got invalid value at "f.count"; Int cannot represent non-integer value.',
    'Variable "$f" got invalid value at "f.and.colour"; Enum "Colour" cannot represent non-string value.',
    'Variable "$f" got invalid value at "f.and"; Field "other" is not defined by type "Filter".',
  ]);
});

test('a client that stops within its headers or its body gets 408', async () => {
  const { url } = await start({ limits: { sendTime: '100ms' } });
  const head = 'POST /graphql HTTP/1.1\r\nhost: a\r\ncontent-type: application/json\r\ncontent-length: 9\r\n';
  for (const sent of [head, `${head}\r\n{`]) {
    const socket = connect(Number(new URL(url).port), '127.0.0.1');
    await once(socket, 'connect');
    socket.write(sent);
    expect(await text(socket)).toMatch(/^HTTP\/1.1 408/);
  }
});

test('a subscription is held to the limits, and a connection to its count', async () => {
  const { url, feed } = await startEventGraph('websocket', { maxPerConnection: 1 });
  const query = `subscription{posted(topic:"a"){${'id '.repeat(1000)}}}`;
  for (const name of ['WebSocket', 'SSE', 'multipart']) {
    expect(await transports[name](url, { query })).toEqual(refusal('repeatedPairs'));
  }
  expect(feed.opened).toEqual([]);
  const client = socketClient(url);
  const [, second] = ['a', 'b'].map((topic) =>
    subscribeWith(client, `subscription{posted(topic:"${topic}"){id}}`),
  );
  await vi.waitFor(
    () => expect(second.errors).toMatchObject([{ extensions: { code: 'TOO_MANY_SUBSCRIPTIONS' } }]),
    5000,
  );
});
