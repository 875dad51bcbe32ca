import { z } from 'zod';
import { parseInput } from './parse-input.ts';
import { shopError } from './shop-error.ts';

export interface PageArguments {
  first: number;
  after?: string | null;
}

export interface Page<Node> {
  nodes: Node[];
  edges: { cursor: string; node: Node }[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
  /** Counts only when the client asks. */
  totalCount(): Promise<number>;
}

const cursorVersion = 1;
const pageSize = z.object({ first: z.int().min(0).max(100) });

/** Checks a page's size and reads its cursor, which holds the sort key of the last row seen. */
export function readPage<Position>(
  { first, after }: PageArguments,
  position: z.ZodType<Position>,
): { first: number; after: Position | undefined } {
  parseInput(pageSize, { first });
  if (after == null) return { first, after: undefined };
  try {
    const decoded: unknown = JSON.parse(Buffer.from(after, 'base64url').toString());
    return { first, after: z.tuple([z.literal(cursorVersion), position]).parse(decoded)[1] };
  } catch {
    throw shopError('BAD_USER_INPUT', 'after: not a cursor of this list in this sort order');
  }
}

/** Builds a page from up to `first + 1` rows: the extra one only tells that more follow. */
export function toPage<Node>(
  rows: Node[],
  first: number,
  positionOf: (node: Node) => unknown,
  totalCount: () => Promise<number>,
): Page<Node> {
  const nodes = rows.slice(0, first);
  const edges = nodes.map((node) => ({
    node,
    cursor: Buffer.from(JSON.stringify([cursorVersion, positionOf(node)])).toString('base64url'),
  }));
  const pageInfo = { hasNextPage: rows.length > first, endCursor: edges.at(-1)?.cursor ?? null };
  return { nodes, edges, pageInfo, totalCount };
}
