import { z } from 'zod';
import { WeftError } from '../config/weft-error.ts';
import type { Snippet } from './extract-templates.ts';

const manifest = z.union([
  z
    .object({
      format: z.literal('apollo-persisted-query-manifest'),
      version: z.literal(1),
      operations: z.array(z.object({ body: z.string() })),
    })
    .transform(({ operations }) => operations.map(({ body }) => body)),
  z.record(z.string(), z.string()).transform((byId) => Object.values(byId)),
]);

/** The documents of a persisted-query manifest: Apollo's, or the map from id to text of Relay and GraphQL Codegen. */
export function extractManifest(file: string, source: string): Snippet[] {
  let value: unknown;
  try {
    value = JSON.parse(source);
  } catch (error) {
    throw new WeftError(`${file} is not JSON: ${(error as Error).message}`);
  }
  const { data: bodies } = manifest.safeParse(value);
  if (!bodies) {
    throw new WeftError(
      `${file} is not a persisted-query manifest. Expected version 1 of Apollo's format, or an object from id to document.`,
    );
  }
  let start = 0;
  return bodies.map((text) => {
    // Searching on from the last one keeps a large manifest linear.
    start = Math.max(start, source.indexOf(JSON.stringify(text), start));
    return { text, start };
  });
}
