import { existsSync, readFileSync } from 'node:fs';
import { type DocumentNode, parse } from 'graphql';
import type { ServiceName } from './read-settings.ts';

/** A file under services/ in the source tree, whether this code runs from there or from dist/. */
export function sourceFile(path: string): URL {
  const root = existsSync(new URL('../../package.json', import.meta.url)) ? '../../' : '../../../';
  return new URL(`${root}services/${path}`, import.meta.url);
}

export function readSchema(name: ServiceName): DocumentNode {
  return parse(readFileSync(sourceFile(`${name}/schema.graphql`), 'utf8'));
}
