import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkout, runIn, scratchFolder } from '../../tests/support/child-process.ts';

test('the benchmark runs both gateways to a report and a profile', { timeout: 180_000 }, async () => {
  const profiles = scratchFolder();
  const flags = '--workloads page --rounds 1 --duration 1 --warm-up 1 --profile'.split(' ');
  const report = await runIn(checkout, ['node', 'dist/scripts/bench/main.js', ...flags, profiles]);
  expect(report).toMatch(/^\| page +\| [\d,]+ +\| weft +\| [\d,]+ /m);
  expect(report).toMatch(/^\| page +\| [\d,]+ +\| apollo +\| [\d,]+ /m);
  expect(readdirSync(profiles)).toContainEqual(expect.stringMatching(/\.cpuprofile$/));
});
