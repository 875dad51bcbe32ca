import { createHash } from 'node:crypto';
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
