import { createHash } from 'node:crypto';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { itemSubgraphs } from './support/item-graph.ts';
import { startRedis } from './support/redis-server.ts';
import { startGraph } from './support/test-graph.ts';

test('replicas share registered documents through Redis, and go on without it', async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  const start = () => startGraph(itemSubgraphs, { redis: { url: redis.url } });
  const [first, second] = await Promise.all([start(), start()]);
  const send = async ({ post }, id, withText = false) => {
    const query = `{ sure(id: "${id}") { id } }`;
    const persistedQuery = { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') };
    const { data, errors } = await (
      await post({ ...(withText && { query }), extensions: { persistedQuery } })
    ).json();
    return data?.sure.id ?? errors[0].message;
  };
  await send(first, 'a', true);
  await vi.waitFor(async () => expect(await send(second, 'a')).toBe('a'), 10_000);

  await redis.stop();
  expect(await send(second, 'b')).toBe('PersistedQueryNotFound');
  expect([await send(second, 'b', true), await send(second, 'b')]).toEqual(['b', 'b']);
});

test('clients cannot put more in Redis than maxSize, and the newest documents stay', async () => {
  const redis = await startRedis();
  const direct = new Redis(redis.url);
  onTestFinished(() => {
    direct.disconnect();
    return redis.stop();
  });
  const config = {
    redis: { url: redis.url, timeout: '10s' },
    persistedOperations: { automatic: { maxSize: '100KB' } },
  };
  const { post } = await startGraph(itemSubgraphs, config);
  let sha256Hash = '';
  for (let index = 0; index < 60; index++) {
    const query = `{ __typename } #${index}`.padEnd(10_000);
    sha256Hash = createHash('sha256').update(query).digest('hex');
    await post({ query, extensions: { persistedQuery: { version: 1, sha256Hash } } });
  }
  const other = await startGraph(itemSubgraphs, config);
  const answer = await other.post({ extensions: { persistedQuery: { version: 1, sha256Hash } } });
  expect(await answer.json()).toEqual({ data: { __typename: 'Query' } });
  const keys = await direct.keys('*');
  const held = await Promise.all(keys.map((key) => direct.hvals(key)));
  expect(held.flat().join('').length).toBeLessThan(100 * 1024);
  for (const key of keys) expect(await direct.pttl(key)).toBeGreaterThan(0);
});
