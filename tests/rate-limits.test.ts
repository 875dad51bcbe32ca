import { SignJWT } from 'jose';
import { expect, test, vi } from 'vitest';
import { ping, quotaGraph, statusesOf } from './support/quota-graph.ts';
import { composeOrThrow, startGraph, startSubgraph } from './support/test-graph.ts';
import { transports } from './support/transports.ts';
import { project } from './support/weft-process.ts';

const limited = (...rules) => ({
  rateLimits: { rules: rules.map((rule) => ({ by: 'ip', per: '1h', ...rule })) },
});

test('admits the quota, says what is left, and keeps counting across a reload', async () => {
  const { url, gateway, supergraph, logs } = await startGraph(quotaGraph, limited({ limit: 5 }));
  expect(Object.fromEntries((await ping(url)).headers)).toMatchObject({
    'ratelimit-limit': '5',
    'ratelimit-remaining': '4',
    'ratelimit-reset': '3600',
  });
  await gateway.update(supergraph, { rateLimits: { ...limited({ limit: 6 }).rateLimits, maxCounters: 500 } });
  expect(await statusesOf([url], 10)).toEqual({ 200: 5, 429: 5 });
  const refused = await ping(url);
  const retryAfter = Number(refused.headers.get('retry-after'));
  expect(retryAfter).toBeGreaterThan(3500);
  expect((await refused.json()).errors[0].extensions).toEqual({ code: 'RATE_LIMITED', retryAfter });
  expect(logs.filter(({ audit }) => audit === 'RATE_LIMITED')).toHaveLength(6);

  await expect(gateway.update(supergraph, limited({ limit: 1, field: 'Mutation.signin' }))).rejects.toThrow(
    'Mutation.signin, but the graph has no such field',
  );
  await expect(gateway.update(supergraph, limited({ limit: 1 }, { limit: 2 }))).rejects.toThrow('two rules');
  await gateway.update(supergraph, limited({ limit: 1, per: '1s' }));
  expect(await statusesOf([url], 2)).toEqual({ 200: 1, 429: 1 });
  await vi.waitFor(async () => expect((await ping(url)).status).toBe(200), 5000);
});

test('counts points, aliases and batch entries, and charges nothing for a refusal', async () => {
  const { post, subgraphs } = await startGraph(quotaGraph, {
    batching: { enabled: true },
    ...limited({ limit: 100, unit: 'points' }, { limit: 4, field: 'Mutation.signIn' }),
  });
  const send = async (query) => {
    const { status, headers } = await post({ query });
    return `${status} ${headers.get('ratelimit-remaining')}/${headers.get('ratelimit-limit')}`;
  };
  expect(await send('mutation { a: signIn ...F ...F } fragment F on Mutation { b: signIn }')).toBe('200 2/4');
  expect(await send('mutation { a: signIn b: signIn c: signIn }')).toBe('429 2/4');
  expect(subgraphs.shop.requests).toHaveLength(2);
  const batch = await post(Array(3).fill({ query: 'mutation { signIn }' }));
  expect(batch.headers.has('retry-after')).toBe(true);
  expect((await batch.json()).map(({ data, errors }) => data?.signIn ?? errors[0].extensions.code)).toEqual([
    'in',
    'in',
    'RATE_LIMITED',
  ]);
  expect(await send('{ users(first: 71) { name } }')).toBe('429 70/100');
  expect(await send('{ users(first: 69) { name } }')).toBe('200 1/100');
  expect(await send('{ ping }')).toBe('200 0/100');
});

test('workers share one quota', async () => {
  const supergraph = composeOrThrow([await startSubgraph('shop', quotaGraph.shop)]);
  const { start } = project({
    'graph.graphql': supergraph,
    'gateway.yaml': JSON.stringify(limited({ limit: 15 })),
  });
  const weft = start(
    ...'serve --supergraph graph.graphql --config gateway.yaml --port 0 --workers 2'.split(' '),
  );
  expect(await statusesOf([await weft.url()], 40)).toEqual({ 200: 15, 429: 25 });
  weft.child.kill('SIGTERM');
  expect((await weft.ended).code).toBe(0);
}, 60_000);

test("every transport holds a user to the tier's quota and to the most that an operation may cost", async () => {
  const secret = 's'.repeat(32);
  const issuer = { issuer: 'shop', audience: 'api', algorithms: ['HS256'], secret, claims: { tier: 'plan' } };
  const { url } = await startGraph(quotaGraph, {
    batching: { enabled: true },
    identity: { jwt: { issuers: [issuer] } },
    cost: { max: 50 },
    ...limited({ by: 'user', unit: 'points', limit: 1, tiers: { pro: 2 } }),
  });
  for (const [name, send] of Object.entries(transports)) {
    const token = await new SignJWT({ iss: 'shop', aud: 'api', sub: name, plan: 'pro' })
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime('10m')
      .sign(Buffer.from(secret));
    const results = [];
    for (const query of ['{ users(first: 51) { name } }', '{ ping }', '{ ping }', '{ ping }']) {
      const { data, errors } = await send(url, { query }, { authorization: `Bearer ${token}` });
      results.push(data?.ping ?? errors[0].extensions.code);
    }
    expect(results, name).toEqual(['COST_TOO_HIGH', 'pong', 'pong', 'RATE_LIMITED']);
  }
});
