import { writeFile } from 'node:fs/promises';
import { generateResolverTypes, serviceNames } from './generate-resolver-types.ts';

for (const name of serviceNames) {
  const { file, code } = await generateResolverTypes(name);
  await writeFile(file, code);
}
