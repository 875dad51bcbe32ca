import { expect, test } from 'vitest';
import { resolveSettings } from '../gateway/config/gateway-config.ts';
import { composeOrThrow, startGraph } from './support/test-graph.ts';
import { project } from './support/weft-process.ts';

const token = 'a-token-for-the-tests';
const sdl = 'type Query { a: Int }';

async function invalidate(origin, body, authorization = `Bearer ${token}`) {
  const response = await fetch(`${origin}/cache/invalidate`, {
    method: 'POST',
    headers: { authorization },
    body: typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body),
  });
  const answer = await response.json();
  return [response.status, answer.errors?.[0].message ?? answer];
}

const adminUrl = (weft) => weft.logged(/(?<=admin port is at )http:\/\/[\d.:]+/);

test('invalidation needs the token of the settings in service', async () => {
  const { gateway, supergraph, url } = await startGraph({ a: { sdl } });
  const origin = await gateway.listenAdmin({ port: 0 });
  expect(origin).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(await invalidate(origin, [])).toEqual([403, expect.stringContaining('Set admin.token')]);
  await gateway.update(supergraph, { admin: { token: `${token}\n` } });
  expect(await invalidate(origin, [], '')).toEqual([401, expect.stringContaining('Bearer TOKEN')]);
  expect(await invalidate(origin, [], `Bearer ${token}x`)).toEqual([401, 'The token is wrong.']);
  expect(await invalidate(origin, [])).toEqual([409, 'The cache is off. Set cache.enabled.']);
  expect((await invalidate(new URL(url).origin, []))[0]).toBe(404);

  const wrongMethod = await fetch(`${origin}/cache/invalidate`);
  expect([wrongMethod.status, wrongMethod.headers.get('allow')]).toEqual([405, 'POST']);
  expect(await (await fetch(`${origin}/graphql`)).text()).toContain('serves POST /cache/invalidate');
});

test('refuses a short token and an empty host', () => {
  expect(() => resolveSettings({ admin: { token: 'short' } })).toThrow('admin.token: expected at least 16');
  expect(() => resolveSettings({ admin: { host: '' } })).toThrow('admin.host: expected an address');
});

test('weft dev opens the admin port, and weft serve stops if it is taken', async () => {
  const { start, run } = project({
    'supergraph.yaml': 'subgraphs: { a: { routing_url: "http://127.0.0.1:1", schema: { file: a.graphql } } }',
    'a.graphql': sdl,
    'supergraph.graphql': composeOrThrow([{ name: 'a', sdl, url: 'http://127.0.0.1:1' }]),
  });
  const origin = await adminUrl(start('dev', '--port', '0', '--admin-port', '0'));
  expect((await invalidate(origin, []))[0]).toBe(403);
  const { port } = new URL(origin);
  expect(
    await run('serve', '--supergraph', 'supergraph.graphql', '--port', '0', '--admin-port', port),
  ).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`127.0.0.1:${port}: the port is in use`),
  });
});
