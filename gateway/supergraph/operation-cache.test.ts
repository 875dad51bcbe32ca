import { buildSchema } from 'graphql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { composeOrThrow, federated } from '../../tests/support/test-graph.ts';
import { resolveSettings } from '../config/gateway-config.ts';
import { startPlanner } from '../planning/start-planner.ts';
import { createOperationCache } from './operation-cache.ts';

// Every field can come from any subgraph, which gives the planner very many plans to weigh.
const sdl = federated(`type Query { node(id: ID): Node @shareable }
  type Node @key(fields: "id") @shareable { id: ID! name: String next: Node }`);
const supergraph = composeOrThrow(
  ['a', 'b', 'c', 'd'].map((name) => ({ name, url: 'http://127.0.0.1:1', sdl })),
);

async function start(config = {}) {
  const settings = resolveSettings(config);
  const planner = await startPlanner(supergraph, settings.planning);
  onTestFinished(() => planner.close());
  const plan = vi.spyOn(planner, 'plan');
  const cache = createOperationCache(buildSchema(planner.summary.apiSchema), planner, settings);
  return { plan, compile: async (query) => cache.compile(cache.parse(query, undefined), {}) };
}

const codeOf = (promise) =>
  promise.then(
    () => 'planned',
    ({ errors }) => errors[0].extensions.code,
  );

test('concurrent misses, other layouts and other literals share one plan', async () => {
  const { plan, compile } = await start();
  const query = '{ node(id: 1) { name } }';
  const [first, second] = await Promise.all([
    compile(query),
    compile(query),
    compile('{node(id:"two"){name,} # hi\n}'),
  ]);
  expect(second).toBe(first);
  expect(await compile(query)).toBe(first);
  expect((await compile('{ node(id: 3) { ...F } } fragment F on Node { name }')).plan).toBe(first.plan);
  expect(plan).toHaveBeenCalledTimes(1);
});

test('a plan past its deadline is refused and remembered, and a new worker plans the next', async () => {
  const { plan, compile } = await start({ planning: { timeout: '1s' }, limits: { tokens: 50_000 } });
  const chain = `${'next { name '.repeat(12)}${'}'.repeat(12)}`;
  const slow = `{ node { ${Array.from({ length: 300 }, (_, index) => `n${index}: ${chain}`).join(' ')} } }`;
  expect(await codeOf(compile(slow))).toBe('PLANNING_TIMEOUT');
  expect(await codeOf(compile(slow))).toBe('PLANNING_TIMEOUT');
  expect(plan).toHaveBeenCalledTimes(1);
  expect(await codeOf(compile('{ node { id } }'))).toBe('planned');
});

test('a full queue refuses new operations, and does not hold it against them', async () => {
  const { compile } = await start({ planning: { maxQueued: 1 } });
  const queries = ['id', 'name', 'next { id }'].map((field) => `{ node { ${field} } }`);
  expect(await Promise.all(queries.map((query) => codeOf(compile(query))))).toEqual([
    'planned',
    'planned',
    'PLANNER_BUSY',
  ]);
  expect(await codeOf(compile(queries[2]))).toBe('planned');
});
