import { Kind, parse, print, visit } from 'graphql';
import { expect, test } from 'vitest';
import { createReference } from './create-reference.ts';
import { generateModel } from './generate-model.ts';
import { generateOperation } from './generate-operation.ts';
import { createRandom } from './random.ts';
import { serveModel } from './serve-model.ts';

const { ORACLE_SEED = '1', ORACLE_SCHEMAS = '3', ORACLE_OPERATIONS = '120' } = process.env;
const seeds = Array.from({ length: Number(ORACLE_SCHEMAS) }, (_, index) =>
  String(Number(ORACLE_SEED) + index),
);
const [DEFER] = parse('{ ... @defer { a } }').definitions[0].selectionSet.selections[0].directives;

/** Defers some fragments, and wraps some fields in deferred fragments of their own. */
function addDefers(document, seed) {
  const random = createRandom(seed);
  const mark = {
    leave: (node) => (random.chance(0.5) ? { ...node, directives: [...node.directives, DEFER] } : node),
  };
  const wrap = (field) => ({
    kind: Kind.INLINE_FRAGMENT,
    directives: [DEFER],
    selectionSet: { kind: Kind.SELECTION_SET, selections: [field] },
  });
  return print(
    visit(document, {
      InlineFragment: mark,
      FragmentSpread: mark,
      Field: { leave: (node) => (random.chance(0.3) ? wrap(node) : node) },
    }),
  );
}

/** The data as leaves by path, which is how parts add up. An empty object or list counts as a leaf's container. */
function addLeaves(leaves, value, path) {
  const isContainer = typeof value === 'object' && value !== null;
  if (leaves.get(path) !== null)
    leaves.set(path, isContainer ? 'container' : value === null ? null : JSON.stringify(value));
  if (isContainer)
    for (const [key, child] of Object.entries(value)) addLeaves(leaves, child, `${path}/${key}`);
  return leaves;
}

test.each(seeds)(
  'on graph %s the merged parts equal the undeferred answer',
  { timeout: 600_000 },
  async (seed) => {
    const model = generateModel(seed);
    const reference = createReference(model);
    const gateway = await serveModel(model, false);
    let deferredItems = 0;
    for (let index = 0; index < Number(ORACLE_OPERATIONS); index++) {
      const operation = generateOperation(reference.schema, `${seed}/${index}`);
      const { result, mutations } = reference.answer(operation);
      const query = addDefers(operation.document, `${seed}/${index}`);
      const parts = [];
      const { actual, trace } = await gateway.ask({ ...operation, query }, parts);
      const context = `${query}\n${JSON.stringify([actual, ...parts])}\n${trace.requests.join('\n')}`;
      expect(trace.violations, context).toEqual([]);
      expect(
        [actual, ...parts].map(({ hasNext }) => hasNext ?? false),
        context,
      ).toEqual([...parts.map(() => true), false]);

      const items = parts.flatMap(({ incremental }) => incremental);
      const merged = addLeaves(new Map(), actual.data, '');
      const lost = [];
      for (const { data, path } of items) {
        const place = ['', ...path].join('/');
        expect(merged.get(place), context).toBe('container');
        if (data === null) lost.push(place);
        else addLeaves(merged, data, place);
      }
      deferredItems += items.length;

      // A null that climbs stops at its deferred fragment, where the undeferred answer loses what is around it too.
      const expected = addLeaves(new Map(), result.data, '');
      const isWithin = (path, outer) => `${path}/`.startsWith(`${outer}/`);
      for (const [outer, value] of expected) {
        if (value !== null || !lost.some((place) => isWithin(place, outer))) continue;
        for (const path of merged.keys()) if (isWithin(path, outer)) merged.delete(path);
        merged.set(outer, null);
      }
      expect(merged, context).toEqual(expected);
      if (result.data !== null) expect(trace.mutations, context).toEqual(mutations);
      expect(
        [actual, ...items].some(({ errors }) => errors),
        context,
      ).toBe(result.errors !== undefined);
    }
    await gateway.close();
    expect(deferredItems).toBeGreaterThan(Number(ORACLE_OPERATIONS) / 2);
  },
);
