import { expect, test } from 'vitest';
import { quotaGraph } from './support/quota-graph.ts';
import { startGraph } from './support/test-graph.ts';

test('prices operations from the directives and the real variables', async () => {
  const { post } = await startGraph(quotaGraph, { cost: { header: true } });
  const sliced = 'query($n: Int = 2) { users(first: $n) { score } }';
  const skipped = 'query($no: Boolean!) { me { score @skip(if: $no) } }';
  for (const [query, cost, variables] of [
    ['{ ping __typename }', 0],
    ['mutation { signIn }', 10],
    ['{ me { score boss { name } } }', 5],
    ['{ me { score } me { score } again: me { score } }', 8],
    [sliced, 8],
    [sliced, 200, { n: 50 }],
    [sliced, 0, { n: 0 }],
    [skipped, 1, { no: true }],
    [skipped, 4, { no: false }],
    ['{ users(last: 2) { friends(first: 5) { score } } }', 42],
    ['{ recent { name } }', 3],
    ['{ some { name } }', 7],
    ['{ all { name } }', 10],
    ['{ grid { name } }', 100],
    ['{ page(first: 6) { items { score } owner { name } } }', 26],
    ['{ named { name } }', 25],
    ['{ named { ... on User { score } } }', 8],
    ['{ search(fuzzy: true, filters: { text: "a" }) }', 7],
    ['query($f: [Filter]) { search(filters: $f) }', 7, { f: [{ text: 'a' }, null, { not: { text: 'b' } }] }],
  ]) {
    const response = await post({ query, variables });
    expect.soft(response.headers.get('x-operation-cost'), query).toBe(String(cost));
  }
});

test('refuses what costs too much or cannot be sized, before any subgraph is asked', async () => {
  const { ask, subgraphs, logs } = await startGraph(quotaGraph, { cost: { max: 100 } });
  const sliced = 'query($n: Int) { users(first: $n) { name } }';
  const refusal = async (query, variables?) => (await ask(query, variables)).errors[0].extensions;
  expect(await refusal(sliced, { n: 101 })).toEqual({ code: 'COST_TOO_HIGH', cost: 101, max: 100 });
  expect(logs).toContainEqual(expect.objectContaining({ audit: 'COST_TOO_HIGH', cost: 101 }));
  for (const variables of [{ n: -1 }, { n: null }, {}])
    expect(await refusal(sliced, variables)).toEqual({ code: 'INVALID_LIST_SIZE' });
  expect(await refusal('{ users(first: 1, last: 1) { name } }')).toEqual({ code: 'INVALID_LIST_SIZE' });
  const huge = `${'friends(first: 2147483647) { '.repeat(5)}name${' }'.repeat(5)}`;
  expect(await refusal(`{ me { ${huge} } users(first: 0) { ${huge} } }`)).toMatchObject({
    cost: Number.MAX_SAFE_INTEGER,
  });
  const doubling = Array.from(
    { length: 6 },
    (_, n) => `fragment F${n} on User { a: boss { ...F${n + 1} } b: boss { ...F${n + 1} } }`,
  );
  expect(await refusal(`{ me { ...F0 } } ${doubling.join(' ')} fragment F6 on User { name }`)).toMatchObject({
    cost: 127,
  });
  expect(subgraphs.shop.requests).toEqual([]);
  expect(await ask(sliced, { n: 100 })).toEqual({ data: { users: null } });
});
