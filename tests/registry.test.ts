import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { ADMIN_TOKEN, startRegistry } from './support/registry-process.ts';
import { project } from './support/weft-process.ts';

const LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@tag"])\n';
const query = (fields) => `${LINK}type Query { ${fields} }`;
const used = (signature, more = {}) => ({
  version: 1,
  signature,
  operationName: null,
  client: 'ios',
  clientVersion: '7',
  count: 2,
  lastSeen: new Date().toISOString(),
  ...more,
});

const data = mkdtempSync(join(tmpdir(), 'weft registry '));
let registry: Awaited<ReturnType<typeof startRegistry>>;
beforeAll(async () => {
  registry = await startRegistry('--data', data);
}, 90_000);
afterAll(async () => {
  await registry?.stop();
  rmSync(data, { recursive: true });
});

test('the commands publish together, retire, list and roll back', async () => {
  const { weft, call } = registry.environment('commands');
  const { folder } = project({
    'a a.graphql': Buffer.from(`\uFEFF${query('a: Int')}\r\n`, 'utf16le'),
    'b.graphql': query('b: Int'),
    'bad.graphql': query('b: Strng'),
  });
  const a = ['--subgraph', 'a', '--schema', 'a a.graphql'];
  const b = ['--subgraph', 'b', '--schema', 'b.graphql'];
  const url = ['--url', 'http://127.0.0.1:1/'];
  expect(
    await weft(folder, 'publish', ...a, ...url, ...b, ...url, '--author', 'Zoë', '--commit', 'abc'),
  ).toMatchObject({ code: 0, stdout: 'Version 1: a@1 b@1\n' });
  const first = await call('GET');
  expect((await weft(folder, 'publish', ...a)).stdout).toBe('No change. Version 1: a@1 b@1\n');
  expect(await weft(folder, 'publish', '--subgraph', 'b', '--schema', 'bad.graphql')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('bad.graphql:2:'),
  });
  expect((await call('GET', '', undefined, { 'if-none-match': first.headers.get('etag') })).status).toBe(304);

  await call('POST', '/usage', { records: [used('{a}')] });
  expect((await weft(folder, 'retire', '--subgraph', 'b')).stdout).toBe('Version 2: a@1\n');
  expect((await weft(folder, 'rollback', '--to', '1')).stdout).toBe('Version 3: a@1 b@1\n');
  const restored = await call('GET');
  expect([restored.text, restored.headers.get('weft-version')]).toEqual([first.text, '3']);
  expect((await weft(folder, 'history')).stdout).toMatch(
    /^Version 3: roll back to 1\n.*Version 1: publish a, b\n.* by Zoë from abc with the token admin\n {2}a@1 b@1\n$/s,
  );
  expect((await registry.environment('another').call('GET')).status).toBe(404);
}, 60_000);

test('a breaking change lands only when recent usage shows that nobody is hit', async () => {
  const { call, publish } = registry.environment('usage');
  await publish('a', query('kept: Int old: Int'));
  expect((await publish('a', query('kept: Int'))).json.error).toContain('no recorded usage');
  const records = [used('{kept}'), used('{kept}'), used('{old}', { lastSeen: '2001-01-01T00:00:00.000Z' })];
  expect((await call('POST', '/usage', { records })).status).toBe(204);
  await call('POST', '/usage', { records });
  expect((await call('GET', '/usage')).json.records).toMatchObject([{ signature: '{kept}', count: 8 }]);
  expect(await publish('a', query('old: Int'))).toMatchObject({
    status: 422,
    json: { error: expect.stringContaining('ios') },
  });
  expect((await publish('a', query('kept: Int'))).json).toMatchObject({ version: 2, subgraphs: { a: 2 } });
});

test('a contract follows each publish, and guards its own clients', async () => {
  const { call, publish } = registry.environment('contracts');
  const open = (field) => `${field}: Int @tag(name: "open")`;
  await publish('a', query(`${open('one')} two: Int`));
  expect((await call('PUT', '/contracts/partners', { include: ['typo'] })).status).toBe(422);
  await call('PUT', '/contracts/partners', { include: ['open'] });
  expect((await call('GET', '/contracts/partners')).text).toMatch(/two: Int.*@inaccessible/);
  await publish('a', query(`${open('one')} ${open('two')}`));
  expect((await call('GET', '/contracts/partners')).text).toMatch(/two: Int @tag\(name: "open"\)\n/);
  expect((await publish('a', query(`${open('one')} two: Int`))).json.error).toContain(
    'In the contract partners',
  );
  expect((await call('GET', '/contracts')).json.contracts).toEqual([
    { name: 'partners', include: ['open'], exclude: [] },
  ]);
  await call('DELETE', '/contracts/partners');
  expect((await call('GET', '/contracts/partners')).status).toBe(404);
});

test('a check foretells what a contract refuses, and a contract outlives its tag', async () => {
  const { url, call, publish } = registry.environment('foretold');
  const hidden = (field) => `${field}: Int @tag(name: "inner")`;
  const { run, write } = project({ a: query(`one: Int ${hidden('two')} ${hidden('three')}`) });
  vi.stubEnv('WEFT_REGISTRY_TOKEN', ADMIN_TOKEN);
  onTestFinished(() => vi.unstubAllEnvs());
  const check = () => run('check', '--against', url, '--subgraph', 'a', '--schema', 'a');
  expect(await check()).toMatchObject({ code: 0, stdout: expect.stringContaining('NO_BASELINE') });

  await publish('a', query('one: Int two: Int'));
  await publish('a', query(`one: Int two: Int ${hidden('three')}`));
  await call('PUT', '/contracts/outer', { exclude: ['inner'] });
  expect(await check()).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('BREAKING: In the contract outer: Query.two was removed.'),
  });
  write('a', query('one: Int two: Int three: Int @tag(name: "iner")'));
  expect((await check()).stdout).toContain('dangerous: In the contract outer: Query.three was added.');
  expect((await call('POST', '/rollback', { to: 1 })).json).toMatchObject({ subgraphs: { a: 1 } });
});

test('neither a check nor a publish passes a graph that no gateway would serve', async () => {
  const { url, publish } = registry.environment('connectors');
  const sdl = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.10")
      @link(url: "https://specs.apollo.dev/connect/v0.1", import: ["@connect"])
    type Query { rest: String @connect(http: { GET: "http://127.0.0.1:1/" }, selection: "$") }`;
  vi.stubEnv('WEFT_REGISTRY_TOKEN', ADMIN_TOKEN);
  onTestFinished(() => vi.unstubAllEnvs());
  const refusal = expect.stringContaining('Weft does not implement: "connect"');
  const checked = await project({ a: sdl }).run(
    'check',
    '--against',
    url,
    '--subgraph',
    'a',
    '--schema',
    'a',
  );
  expect(checked).toMatchObject({ code: 1, stdout: refusal });
  expect(await publish('a', sdl)).toMatchObject({ status: 422, json: { error: refusal } });
});

test('a token does only what its role, subgraph and environment allow', async () => {
  const admin = registry.environment('tokens');
  await admin.publish('a', query('a: Int'));
  const statuses = async (secret, environment = 'tokens') => {
    const { call, publish } = registry.environment(environment, secret);
    const answers = await Promise.all([
      call('GET'),
      call('POST', '/usage', { records: [] }),
      publish('a', query('a: Int')),
      publish('b', query('b: Int')),
      call('POST', '/rollback', { to: 1 }),
      call('GET', '/tokens'),
    ]);
    return answers.map(({ status }) => status).join(' ');
  };
  const add = async (name, ...flags) =>
    (await admin.weft(data, 'token', 'add', name, '--role', ...flags)).stdout.trim();
  expect(await statuses(await add('reader', 'read'))).toBe('200 403 403 403 403 403');
  expect(await statuses(await add('edge', 'gateway'))).toBe('200 204 403 403 403 403');
  expect(await statuses(await add('team', 'write', '--subgraph', 'a'))).toBe('200 403 200 403 403 403');
  const writer = await add('ci', 'write');
  expect(await statuses(writer)).toBe('200 204 200 200 200 403');
  expect(await statuses(writer, 'another')).toBe('401 401 401 401 401 401');
  await admin.weft(data, 'token', 'remove', 'ci');
  expect(await statuses(writer)).toBe('401 401 401 401 401 401');
}, 60_000);

test('a webhook is signed, and sent again after a failure', async () => {
  const received = [];
  const server = createServer(async (request, response) => {
    received.push({ body: await text(request), signature: request.headers['weft-signature'] });
    response.writeHead(received.length === 1 ? 500 : 204).end();
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { call, publish } = registry.environment('hooks');
  const { secret } = (
    await call('POST', '/webhooks/chat', { url: `http://127.0.0.1:${server.address().port}/` })
  ).json;
  await publish('a', query('a: Int'));
  await vi.waitFor(() => expect(received).toHaveLength(2), 20_000);
  const { body, signature } = received[1];
  expect(JSON.parse(body)).toMatchObject({
    format: 1,
    environment: 'hooks',
    version: 1,
    subgraphs: { a: 1 },
  });
  expect(signature).toBe(`sha256=${createHmac('sha256', secret).update(body).digest('hex')}`);
}, 30_000);

test.each([
  ['/publish', { subgraphs: [{ name: 'a', sdl: 'type Query { a: Int }' }] }, 422, 'needs a routing URL'],
  ['/publish', { subgraphs: [{ name: 'a b', sdl: '' }] }, 400, 'subgraphs[0].name: expected a name'],
  ['/publish', { subgraphs: [{ name: 'a', sdl: '\0' }] }, 400, 'NUL'],
  ['/publish', { subgraph: 'a' }, 400, 'Did you mean "subgraphs"?'],
  ['/retire', { subgraphs: ['a'] }, 404, 'no subgraph a'],
  ['/rollback', { to: 9 }, 404, 'no version 9'],
  ['/usage', { records: [used('{')] }, 400, 'records[0].signature: Syntax Error'],
])('refuses %s with %j', async (path, body, status, message) => {
  expect(await registry.environment('empty').call('POST', path, body)).toMatchObject({
    status,
    json: { error: expect.stringContaining(message) },
  });
});

test('the folder has one owner, and outlives a kill', async () => {
  await expect(startRegistry('--data', data)).rejects.toThrow('in use by another process');
  await registry.environment('kept').publish('a', query('survivor: Int'));
  await registry.stop('SIGKILL');
  registry = await startRegistry('--data', data);
  expect((await registry.environment('kept').call('GET')).text).toContain('survivor');
}, 60_000);
