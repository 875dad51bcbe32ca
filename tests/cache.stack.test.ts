import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { postQuery } from './support/child-process.ts';
import { startRedis } from './support/redis-server.ts';
import { gate } from './support/test-graph.ts';
import { invalidate, readingsIn, startVersionedGraph, tokenOf } from './support/versioned-graph.ts';

async function startReplicas(timeout = '10s') {
  const [redis, graph] = await Promise.all([startRedis(), startVersionedGraph()]);
  onTestFinished(redis.stop);
  const direct = new Redis(redis.url).on('error', () => {});
  onTestFinished(() => direct.disconnect());
  const gateways = await Promise.all(
    [0, 1].map(() => graph.startGateway({ redis: { url: redis.url, timeout } })),
  );
  return { redis, direct, graph, gateways };
}

const IDS = ['1', '2', '3'];
const USERS = ['ann', 'bob', 'cy', 'anonymous'];

/** Each datum, the queries that read it, and the invalidations that must end it. */
const DATA = IDS.flatMap((id) => {
  const entity = [{ type: 'Product', key: { id } }, { type: 'Product' }];
  const shelf = (ids, fields) => `{ shelf(ids: ${JSON.stringify(ids)}) { ${fields} } }`;
  return [
    {
      datum: `prices/Product/${id}`,
      queries: [shelf([id], 'price'), shelf(IDS, 'price note'), `{ product(id: "${id}") { price } }`],
      endedBy: [...entity, { subgraph: 'prices' }, { tag: `price-${id}` }],
    },
    {
      datum: `notes/Product/${id}`,
      queries: [shelf([id], 'note'), shelf(IDS, 'note'), `{ product(id: "${id}") { id price note } }`],
      endedBy: [...entity, { subgraph: 'notes' }, { tag: `note-${id}` }],
    },
    {
      datum: `prices/banner/${id}`,
      queries: [`{ banner(id: "${id}") }`, `{ banner(id: "${id}") inbox(id: "${id}") }`],
      endedBy: [{ subgraph: 'prices' }, { tag: `banner-${id}` }],
    },
    {
      datum: `notes/inbox/${id}`,
      queries: [`{ inbox(id: "${id}") }`],
      endedBy: [{ subgraph: 'notes' }, { tag: `inbox-${id}` }],
    },
  ];
});

/** Steps about one datum: single ones, and runs that chance alone would seldom line up. */
const episode = fc.constantFrom(...DATA).chain(({ datum, queries, endedBy }) =>
  fc
    .record({
      query: fc.constantFrom(...queries),
      user: fc.constantFrom(...USERS),
      other: fc.constantFrom(...USERS),
      at: fc.array(fc.nat(1), { minLength: 4, maxLength: 4 }),
      invalidation: fc.constantFrom(...endedBy),
      by: fc.constantFrom('admin', 'mutation'),
    })
    .chain(({ query, user, other, at, invalidation, by }) => {
      const read = (gateway, who = user) => ({ kind: 'read', query, user: who, gateway });
      const end = { kind: 'invalidate', invalidation, by, gateway: at[3] };
      const [write, hold, release] = [{ kind: 'write', datum }, { kind: 'hold' }, { kind: 'release' }];
      return fc.constantFrom(
        [write],
        [end],
        [release],
        [hold, read(at[0])],
        [read(at[0]), read(at[1], other), read(at[2])],
        [read(at[0]), write, end, read(at[1])],
        [hold, read(at[0]), read(at[0], other), release],
        [hold, read(at[0]), write, end, release, read(at[1])],
        [hold, read(at[0]), write, end, read(at[1]), release, read(at[2])],
      );
    }),
);

test("two gateways never serve another user's data, or a value older than an acknowledged invalidation", async () => {
  const { direct, graph, gateways } = await startReplicas();
  const tokens = Object.fromEntries(
    await Promise.all(USERS.slice(0, -1).map(async (user) => [user, await tokenOf(user)])),
  );
  const seen = { publicHits: 0, privateHits: 0, hitsAcrossGateways: 0, invalidationsDuringFetch: 0 };

  async function play(steps) {
    await direct.flushall();
    graph.versions.clear();
    /** By datum, the oldest version that acknowledged invalidations still allow. */
    const oldest = new Map();
    const firstServedBy = new Map();
    const [reads, held, faults] = [[], [], []];
    let holdsNext = false;
    graph.beforeAnswer = () => {
      if (!holdsNext) return;
      holdsNext = false;
      held.push(gate());
      return held.at(-1).opened;
    };

    async function read({ query, user, gateway }) {
      const [allowed, servedBefore] = [new Map(oldest), new Map(firstServedBy)];
      const readings = readingsIn(await postQuery(gateways[gateway].url, query, tokens[user]));
      expect(readings).not.toEqual([]);
      for (const { datum, owner, version, serial } of readings) {
        if (owner !== null && owner !== user) faults.push(`${user} got ${owner}'s ${datum}`);
        if (version < (allowed.get(datum) ?? 0)) faults.push(`${query} gave an invalidated ${datum}`);
        if (!firstServedBy.has(serial)) firstServedBy.set(serial, gateway);
        if (!servedBefore.has(serial)) continue;
        seen[owner === null ? 'publicHits' : 'privateHits']++;
        if (servedBefore.get(serial) !== gateway) seen.hitsAcrossGateways++;
      }
    }

    const actions = {
      write: ({ datum }) => graph.write(datum),
      hold() {
        holdsNext = true;
      },
      async read(step) {
        const reading = read(step).catch((error) => faults.push(String(error)));
        reads.push(reading);
        let isDone = false;
        void reading.then(() => {
          isDone = true;
        });
        // It may be held, or have joined a fetch that is. Then the next steps run beside it.
        while (!isDone && held.length === 0) await sleep(1);
        await Promise.race([reading, sleep(15)]);
      },
      async release() {
        holdsNext = false;
        for (const { open } of held.splice(0)) open();
        await Promise.all(reads.splice(0));
      },
      async invalidate({ invalidation, by, gateway }) {
        const written = new Map(graph.versions);
        const { url, admin } = gateways[gateway];
        const mutation = `mutation { announce(invalidations: ${JSON.stringify(JSON.stringify([invalidation]))}) }`;
        if (by === 'admin')
          expect(await invalidate(admin, invalidation)).toEqual([200, { invalidations: 1 }]);
        else expect(await postQuery(url, mutation)).toEqual({ data: { announce: true } });
        if (held.length > 0) seen.invalidationsDuringFetch++;
        for (const { datum, endedBy } of DATA) {
          if (endedBy.some((one) => JSON.stringify(one) === JSON.stringify(invalidation)))
            oldest.set(datum, written.get(datum));
        }
      },
    };
    try {
      for (const step of steps) await actions[step.kind](step);
    } finally {
      await actions.release();
    }
    expect(faults).toEqual([]);
  }

  const story = fc.array(episode, { minLength: 10, maxLength: 20 }).map((episodes) => episodes.flat());
  await fc.assert(fc.asyncProperty(story, play), { seed: 20_240_607, numRuns: 30, endOnFailure: true });
  for (const [name, count] of Object.entries(seen)) expect(count, name).toBeGreaterThan(30);
}, 120_000);

test('of 100 entities with 90 cached, 10 are fetched, and Redis is asked once for all', async () => {
  const { direct, graph, gateways } = await startReplicas();
  const ask = async (length) => {
    const ids = Array.from({ length }, (_, id) => id);
    return readingsIn(await postQuery(gateways[0].url, `{ shelf(ids: [${ids}]) { price } }`));
  };
  const stored = (count) =>
    vi.waitFor(async () => expect(await direct.keys('*:entry:*')).toHaveLength(count));
  const first = await ask(90);
  await stored(1 + 90);
  const monitor = await direct.monitor();
  onTestFinished(() => monitor.disconnect());
  const commands = [];
  monitor.on('monitor', (_time, [name, script, keys], source) => {
    if (source === 'lua' || name === 'keys') return;
    const isRead = name === 'eval' && script.includes("'get'");
    commands.push(isRead ? `read ${keys - 1}` : `write ${keys}`);
  });

  expect((await ask(100)).slice(0, 90)).toEqual(first);
  expect(Object.values(graph.subgraphs.prices.requests.at(-1).variables).flat()).toHaveLength(10);
  await vi.waitFor(() => expect(commands.toSorted()).toEqual(['read 1', 'read 100', 'write 1', 'write 10']));
});

test.each([
  ['killed', 'stop', 'start'],
  ['frozen', 'freeze', 'thaw'],
])(
  'with Redis %s, reads fall through, and an invalidation holds once it is back',
  async (_name, fail, mend) => {
    const { redis, graph, gateways } = await startReplicas('500ms');
    const price = async ({ url }) => readingsIn(await postQuery(url, '{ shelf(ids: [1]) { price } }'))[0];
    const bothHit = () =>
      vi.waitFor(async () => {
        const reading = await price(gateways[0]);
        expect(await price(gateways[1])).toEqual(reading);
        return reading;
      }, 20_000);
    expect((await bothHit()).version).toBe(0);

    await redis[fail]();
    graph.write('prices/Product/1');
    for (const gateway of gateways) expect((await price(gateway)).version).toBe(1);
    expect(await invalidate(gateways[0].admin, { type: 'Product' })).toEqual([
      503,
      expect.stringContaining('send it again'),
    ]);

    await redis[mend]();
    expect((await bothHit()).version).toBe(1);
  },
);
