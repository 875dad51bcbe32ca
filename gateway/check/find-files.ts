import { stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { glob } from 'tinyglobby';
import { WeftError } from '../config/weft-error.ts';
import { OPERATION_FILE } from './read-documents.ts';

/** The files of a client that may hold operations. Rejects if there are none, or if the glob names a kind that cannot be read. */
export async function findFiles(pattern: string, excluded: string[]): Promise<string[]> {
  // A path such as app/[id]/page.tsx is itself before it is a glob.
  const isFile = (await stat(pattern).catch(() => undefined))?.isFile();
  const ignore = [
    ...excluded,
    '**/.git/**',
    ...(pattern.includes('node_modules') ? [] : ['**/node_modules/**']),
  ];
  const matches = isFile ? [pattern] : await glob(pattern, { ignore, dot: true });
  const endings = pattern.slice(pattern.lastIndexOf('/') + 1).split(/\W+/);
  const unreadable = matches.find(
    (file) => !OPERATION_FILE.test(file) && extname(file) !== '' && endings.includes(extname(file).slice(1)),
  );
  if (unreadable)
    throw new WeftError(
      `Cannot read operations from ${unreadable}. For a ${extname(unreadable)} file, give a persisted-query manifest instead.`,
    );
  // Most JSON in a client's folder is no manifest, so it is read only when asked for.
  const files = matches.filter(
    (file) => OPERATION_FILE.test(file) && (!/\.json$/i.test(file) || /json/i.test(pattern)),
  );
  if (files.length === 0)
    throw new WeftError(
      `No GraphQL, JavaScript, TypeScript or manifest file matches ${JSON.stringify(pattern)}.`,
    );
  return files.sort();
}
