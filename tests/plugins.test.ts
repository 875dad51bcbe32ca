import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createGateway } from '../gateway/index.ts';
import { startEventGraph } from './support/event-graph.ts';
import { subscribers } from './support/subscribers.ts';
import { composeOrThrow, federated, gate, startSubgraph } from './support/test-graph.ts';
import { project } from './support/weft-process.ts';

const startUsers = () =>
  startSubgraph('users', {
    sdl: federated('type Query { me: String  vault: String @policy(policies: [["owner"]]) }', ['policy']),
    resolvers: { Query: { me: (_, __, { headers }) => headers['x-user'], vault: () => 'gold' } },
  });

const post = (url, query, headers = {}) =>
  fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify({ query }),
  });

async function startWith(...plugins) {
  const users = await startUsers();
  const logs = [];
  const logger = pino({}, { write: (line) => logs.push(JSON.parse(line)) });
  const supergraph = composeOrThrow([users]);
  const config = { headers: { request: [{ forward: 'x-user' }] } };
  const gateway = await createGateway({ supergraph, config, logger, plugins });
  onTestFinished(() => gateway.close());
  const url = await gateway.listen({ port: 0 });
  const ask = async (query, headers?) => (await post(url, query, headers)).json();
  return { gateway, supergraph, url, users, logs, ask };
}

test('hooks run in order, share state, and change what passes', async () => {
  const close = vi.fn();
  const { gateway, supergraph, url, ask } = await startWith(
    {
      onRequest: ({ state }) => void Object.assign(state, { seen: ['request'] }),
      onOperation: ({ state, operation }) => void state.seen.push(`${operation.kind} ${operation.name}`),
      onSubgraphRequest({ state, subgraph, setHeader }) {
        state.seen.push(subgraph);
        setHeader('X-User', 'ada');
      },
      async onSubgraphResponse({ state, status, data }) {
        state.seen.push(status);
        data.me += ' "quoted"';
      },
      onResponse({ state, result, setHeader }) {
        setHeader('x-seen', state.seen.join());
        result.data.me += '!';
      },
      decidePolicy: () => undefined,
      close,
    },
    { decidePolicy: ({ policy, headers }) => policy === headers['x-role'] },
  );
  const response = await post(url, 'query Me { me }', { 'x-user': 'forged' });
  expect(await response.json()).toEqual({ data: { me: 'ada "quoted"!' } });
  expect(response.headers.get('x-seen')).toBe('request,query Me,users,200');
  expect((await ask('{ me vault }', { 'x-role': 'owner' })).data.vault).toBe('gold');
  expect((await ask('{ me vault }')).data.vault).toBeNull();
  await gateway.update(supergraph, {});
  expect(close).not.toHaveBeenCalled();
  await gateway.close();
  expect(close).toHaveBeenCalledOnce();
});

test('a hook that throws or refuses fails only its own request', async () => {
  const statuses = {
    onRequest: 500,
    onOperation: 500,
    decidePolicy: 500,
    onSubgraphRequest: 200,
    onSubgraphResponse: 200,
    onResponse: 500,
  };
  const hook =
    (name) =>
    async ({ headers, refuse }) => {
      if (headers['x-throw'] === name) throw new Error('Private detail');
      if (headers['x-refuse'] === name) refuse('Pay first.', { code: 'UNPAID', status: 402 });
      return true;
    };
  const { url, ask, logs } = await startWith(
    Object.fromEntries(Object.keys(statuses).map((name) => [name, hook(name)])),
  );
  for (const [name, status] of Object.entries(statuses)) {
    const [thrown, refused, other] = await Promise.all([
      post(url, '{ vault }', { 'x-throw': name }),
      post(url, '{ vault }', { 'x-refuse': name }),
      ask('{ vault }'),
    ]);
    expect([thrown.status, refused.status]).toEqual([status, status === 500 ? 402 : 200]);
    const texts = [await thrown.text(), await refused.text()];
    expect(texts.join()).not.toMatch(/Private|gold/);
    expect(texts.map((text) => JSON.parse(text).errors[0].extensions.code)).toEqual([
      'INTERNAL_SERVER_ERROR',
      'UNPAID',
    ]);
    expect(other).toEqual({ data: { vault: 'gold' } });
    expect(logs.find((line) => line.hook === name).err.message).toBe('Private detail');
  }
});

test('requests in flight are shared only where plugins set the same headers', async () => {
  const asked = vi.fn(({ headers, setHeader }) => setHeader('x-user', headers['x-name']));
  const { users, ask } = await startWith({ onSubgraphRequest: asked });
  const { opened, open } = gate();
  users.intercept = async (_, response, answer) => response.end(JSON.stringify(await opened.then(answer)));
  const answers = Promise.all(['a', 'b', 'a'].map((name) => ask('{ me }', { 'x-name': name })));
  await vi.waitFor(() => expect(asked).toHaveBeenCalledTimes(3), 10_000);
  open();
  expect((await answers).map(({ data }) => data.me)).toEqual(['a', 'b', 'a']);
  expect(users.requests).toHaveLength(2);
});

const NAMING = `export default ({ header }) => ({
  onSubgraphRequest: ({ headers, setHeader }) => setHeader(header, headers.authorization),
});`;

test('headers from a plugin keep upstream subscriptions apart, and go with the fetches for events', async () => {
  const { folder } = project({ 'naming.mjs': NAMING });
  const plugins = [{ module: join(folder, 'naming.mjs'), options: { header: 'x-user' } }];
  const { url, feed, labels } = await startEventGraph('websocket', {}, { plugins, headers: {} });
  const query = 'subscription { posted(topic: "t") { label } }';
  const seen = ['a', 'b'].map((authorization) => subscribers.sse(url, query, { authorization }));
  await vi.waitFor(() => expect(feed.listeners('t')).toBe(2), 10_000);
  feed.post('t', '1');
  await vi.waitFor(() => expect(seen.flatMap(({ events }) => events)).toHaveLength(2), 10_000);
  for (const headers of [feed.opened, labels.requests.map((request) => request.headers)])
    expect(headers.map((each) => each['x-user']).sort()).toEqual(['a', 'b']);
});

test('workers load plugins and manifests from beside the config file', async () => {
  const { folder, write, start } = project({ 'supergraph.graphql': composeOrThrow([await startUsers()]) });
  mkdirSync(join(folder, 'etc'));
  write('etc/naming.mjs', NAMING);
  write('etc/map.json', '{"one": "{ me }"}');
  write(
    'etc/gateway.yaml',
    'plugins: [{ module: naming.mjs, options: { header: x-user } }]\npersistedOperations: { manifests: [map.json], unlisted: refuse }',
  );
  const flags = '--supergraph supergraph.graphql --config etc/gateway.yaml --workers 2 --port 0';
  const { url, child, ended } = start('serve', ...flags.split(' '));
  expect(await (await post(await url(), '{ me }', { authorization: 'ada' })).json()).toEqual({
    data: { me: 'ada' },
  });
  child.kill();
  await ended;
});

test('a plugin that cannot be used is named, and the gateway stays as it was', async () => {
  const { gateway, supergraph, ask } = await startWith();
  const { folder } = project({
    'typo.mjs': 'export default { onReqest() {} }',
    'bare.mjs': 'export const a = 1',
  });
  const load = (name) => gateway.update(supergraph, { plugins: [{ module: join(folder, name) }] });
  await expect(load('typo.mjs')).rejects.toThrow('typo.mjs has "onReqest", which is not a hook');
  await expect(load('bare.mjs')).rejects.toThrow('bare.mjs: It has no default export');
  await expect(load('absent.mjs')).rejects.toThrow(/Cannot load the plugin .*absent.mjs/);
  expect(await ask('{ me }', { 'x-user': 'ada' })).toEqual({ data: { me: 'ada' } });
});

test('after a reload, subscriptions are judged side by side, and any refusal ends them', async () => {
  const { gateway, url, feed, labels } = await startEventGraph('websocket');
  const all = ['a', 'b', 'c'].map((topic) =>
    subscribers.sse(url, `subscription{posted(topic:"${topic}"){id}}`),
  );
  await vi.waitFor(() => expect(feed.opened).toHaveLength(3), 10_000);
  const { folder } = project({
    'closed.mjs': `const waiting = [];
      export default {
        async onRequest({ refuse }) {
          await new Promise((resolve) => waiting.push(resolve) === 3 && waiting.forEach((go) => go()));
          refuse('Closed', { status: 503 });
        },
      };`,
  });
  await gateway.update(composeOrThrow([feed, labels]), { plugins: [{ module: join(folder, 'closed.mjs') }] });
  await vi.waitFor(
    () => expect(all.map(({ errors }) => errors[1]?.message)).toEqual(Array(3).fill('Closed')),
    10_000,
  );
});

test("a plugin's cookie goes beside those of subgraphs", async () => {
  const { gateway, supergraph, url, users } = await startWith({
    onResponse: ({ setHeader }) => setHeader('Set-Cookie', 'visitor=1'),
  });
  await gateway.update(supergraph, { headers: { response: [{ forward: 'set-cookie' }] } });
  users.intercept = (_, response) =>
    response.setHeader('set-cookie', 'session=2').end('{"data":{"me":"ada"}}');
  expect((await post(url, '{ me }')).headers.getSetCookie()).toEqual(['session=2', 'visitor=1']);
});

test('a plugin that never finishes loading fails its reload, and not the next', async () => {
  const { gateway, supergraph } = await startWith();
  const { folder } = project({ 'stuck.mjs': 'export default () => new Promise(() => {})' });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  let failure: Error | undefined;
  void gateway.update(supergraph, { plugins: [{ module: join(folder, 'stuck.mjs') }] }).catch((error) => {
    failure = error;
  });
  await vi.waitFor(() => {
    vi.advanceTimersByTime(30_000);
    expect(failure?.message).toMatch(/stuck\.mjs: It took more than 30000 ms/);
  }, 20_000);
  vi.useRealTimers();
  await gateway.update(supergraph, {});
});
