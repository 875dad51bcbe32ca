import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { generateResolverTypes, serviceNames } from './generate-resolver-types.ts';

test.each(serviceNames)('the resolver types of %s match its schema', async (name) => {
  const { file, code } = await generateResolverTypes(name);
  expect((await readFile(file, 'utf8')).replaceAll('\r\n', '\n'), 'Run `npm run generate`').toBe(code);
  expect(code).not.toMatch(/\bany\b/);
});
