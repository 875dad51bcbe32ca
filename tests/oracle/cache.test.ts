import { expect, onTestFinished, test } from 'vitest';
import { createReference } from './create-reference.ts';
import { findDifference } from './find-difference.ts';
import { generateModel } from './generate-model.ts';
import { generateOperation } from './generate-operation.ts';
import { serveModel } from './serve-model.ts';

const { ORACLE_SEED = '1', ORACLE_SCHEMAS = '2', ORACLE_OPERATIONS = '80' } = process.env;
const seeds = Array.from({ length: Number(ORACLE_SCHEMAS) }, (_, index) =>
  String(Number(ORACLE_SEED) + index),
);

test.each(seeds)('graph %s answers alike from the cache', { timeout: 600_000 }, async (seed) => {
  const model = generateModel(seed);
  const reference = createReference(model);
  const subgraphs = Object.fromEntries(model.subgraphs.map((name) => [name, { ttl: '1h' }]));
  const gateway = await serveModel(model, true, { cache: { enabled: true, subgraphs } });
  onTestFinished(gateway.close);
  // By the third time, the gateway has learnt which fields to ask for apart.
  const requests = [0, 0, 0];
  for (let index = 0; index < Number(ORACLE_OPERATIONS); index++) {
    const operation = generateOperation(reference.schema, `${seed}/${index}`);
    const expected = reference.answer(operation);
    for (const time of requests.keys()) {
      const { actual, trace } = await gateway.ask(operation);
      const context = [
        index,
        time,
        operation.query,
        JSON.stringify(expected.result),
        JSON.stringify(actual),
        ...trace.requests,
      ];
      expect(findDifference(actual, trace, expected), context.join('\n')).toBeUndefined();
      requests[time] += trace.requests.length;
    }
  }
  expect(requests[2]).toBeLessThan(requests[0]);
});
