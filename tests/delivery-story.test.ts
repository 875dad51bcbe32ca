import { expect, onTestFinished, test, vi } from 'vitest';
import { startSubgraph } from './support/test-graph.ts';
import { project } from './support/weft-process.ts';

const USER = 'type User @key(fields: "id") { id: ID!';
const eventually = (read) => expect.poll(read, { timeout: 60_000 });

test('a field is published, served, used, protected and rolled back', { timeout: 300_000 }, async () => {
  vi.stubEnv('WEFT_REGISTRY_ADMIN_TOKEN', 'a'.repeat(40));
  vi.stubEnv('WEFT_REGISTRY_TOKEN', 'a'.repeat(40));
  vi.stubEnv('DATABASE_URL', undefined);
  onTestFinished(() => void vi.unstubAllEnvs());
  const users = await startSubgraph('users', {
    sdl: `type Query { me: User } ${USER} }`,
    resolvers: { Query: { me: () => ({ id: 1 }) } },
  });
  const loyalty = await startSubgraph('loyalty', {
    sdl: `${USER} points: Int tier: String }`,
    resolvers: { User: { points: () => 120, tier: () => 'gold' } },
  });
  const { start, run, write } = project({
    'users.graphql': users.sdl,
    'with-tier.graphql': loyalty.sdl,
    'without-tier.graphql': loyalty.sdl.replace('tier: String', ''),
  });
  const registry = start('registry', '--port', '0', '--data', 'data');
  const environment = `${await registry.logged(/http:\/\/[\d.:]+/)}/environments/production`;
  const weft = (command, ...args) => run(command, '--registry', environment, '--author', 'Team', ...args);
  const publish = ({ name, url }, schema) =>
    weft('publish', '--subgraph', name, '--schema', schema, '--url', url);
  expect(await publish(users, 'users.graphql')).toMatchObject({ code: 0 });
  expect(await publish(loyalty, 'without-tier.graphql')).toMatchObject({ code: 0 });

  const config = {
    supergraph: { pollInterval: '100ms', cacheDir: 'cache' },
    usage: { registry: environment, flushInterval: '100ms' },
  };
  write('gateway.yaml', JSON.stringify(config));
  const serve = () => start('serve', '--supergraph', environment, '--config', 'gateway.yaml', '--port', '0');
  const gateway = serve();
  let url = await gateway.url();
  const headers = {
    'content-type': 'application/json',
    'apollographql-client-name': 'ios',
    'apollographql-client-version': '3.2',
  };
  const ask = async (query) =>
    (await fetch(url, { method: 'POST', headers, body: JSON.stringify({ query }) })).json();
  const askTier = () => ask('query Badge { me { tier } }');
  expect(await askTier()).toHaveProperty('errors.0.extensions.code', 'GRAPHQL_VALIDATION_FAILED');

  // A team publishes a field, and the running gateway serves it.
  expect(await publish(loyalty, 'with-tier.graphql')).toMatchObject({ code: 0 });
  await eventually(askTier).toEqual({ data: { me: { tier: 'gold' } } });

  // Once a client uses it, it cannot be removed.
  const authorization = `Bearer ${process.env.WEFT_REGISTRY_TOKEN}`;
  await eventually(async () =>
    (await fetch(`${environment}/usage`, { headers: { authorization } })).text(),
  ).toContain('Badge');
  const refused = await publish(loyalty, 'without-tier.graphql');
  expect(refused.code).toBe(1);
  for (const part of ['User.tier', 'Badge', 'ios', '3.2'])
    expect(refused.stdout + refused.stderr).toContain(part);
  expect(await askTier()).toEqual({ data: { me: { tier: 'gold' } } });

  // A rollback restores the earlier graph.
  expect(await weft('rollback', '--to', '2')).toMatchObject({ code: 0 });
  await eventually(askTier).toHaveProperty('errors.0.extensions.code', 'GRAPHQL_VALIDATION_FAILED');

  // With the registry down, a gateway starts on the last good graph.
  for (const { child, ended } of [gateway, registry]) {
    child.kill();
    expect(await ended).toMatchObject({ code: 0 });
  }
  const second = serve();
  await second.logged(/Starting on the last good supergraph/);
  url = await second.url();
  expect(await ask('{ me { points } }')).toEqual({ data: { me: { points: 120 } } });
  expect(await askTier()).toHaveProperty('errors');
});
