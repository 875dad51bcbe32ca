import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ping, quotaGraph, statusesOf } from './support/quota-graph.ts';
import { startRedis } from './support/redis-server.ts';
import { startGraph } from './support/test-graph.ts';

test('two gateways on one Redis admit exactly the quota, and each meets an outage as configured', async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  const rules = [
    { by: 'ip', limit: 80, per: '1h' },
    { by: 'user', limit: 50, per: '1h', unit: 'points' },
  ];
  const start = (whenRedisIsDown) =>
    startGraph(quotaGraph, {
      redis: { url: redis.url, timeout: '2s' },
      rateLimits: { rules, whenRedisIsDown },
    });
  const [admitting, refusing] = await Promise.all([start('admit'), start('refuse')]);
  expect(await statusesOf([admitting.url, refusing.url], 200)).toEqual({ 200: 50, 429: 150 });

  const statuses = () => Promise.all([admitting, refusing].map(async ({ url }) => (await ping(url)).status));
  redis.freeze();
  expect(await statuses()).toEqual([200, 503]);
  redis.thaw();
  await vi.waitFor(async () => expect(await statuses()).toEqual([429, 429]), 10_000);

  await redis.stop();
  expect(await statuses()).toEqual([200, 503]);
  expect(admitting.logs.some(({ msg }) => msg.includes('will admit requests'))).toBe(true);
  const late = await start('refuse');
  expect((await (await ping(late.url)).json()).errors[0].extensions.code).toBe('RATE_LIMIT_UNAVAILABLE');

  await redis.start();
  await vi.waitFor(async () => expect((await ping(refusing.url)).status).toBe(200), 10_000);
  await vi.waitFor(async () => expect((await ping(late.url)).status).toBe(200), 10_000);
}, 60_000);

test('a Redis that is full still counts', async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  const direct = new Redis(redis.url);
  await direct.config('SET', 'maxmemory', '1');
  await expect(direct.set('a', 'b')).rejects.toThrow('OOM');
  direct.disconnect();
  const { url } = await startGraph(quotaGraph, {
    redis: { url: redis.url, timeout: '10s' },
    rateLimits: { rules: [{ by: 'ip', limit: 3, per: '1h' }] },
  });
  expect(await statusesOf([url], 5)).toEqual({ 200: 3, 429: 2 });
});
