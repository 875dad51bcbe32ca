import type { Settings } from '../config/gateway-config.ts';
import { readHeaders } from '../upstream/http/read-head.ts';
import type { SubgraphAnswer } from '../upstream/subgraph.ts';
import { readDirectives, toMilliseconds } from './read-directives.ts';
import { CREDENTIALS, type Variance, varianceOf } from './variance.ts';

export type Override = Settings['cache']['subgraphs'][string];

/** How long an answer may be kept, in milliseconds, and for whom. */
export interface Terms {
  lifetime: number;
  staleWhileRevalidate: number;
  staleIfError: number;
  variance: Variance;
}

/** Reads an answer as a shared cache would (RFC 9111 and 5861). Undefined if it may not be stored. */
export function readTerms(
  { status, errors, head }: SubgraphAnswer,
  override: Override | undefined,
): Terms | undefined {
  const headers = head ? readHeaders(head) : {};
  if (status !== 200 || errors.length > 0 || headers['set-cookie'] !== undefined) return undefined;
  const vary =
    String(headers.vary ?? '')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? ([] as string[]);
  if (vary.includes('*')) return undefined;

  const directives = readDirectives(String(headers['cache-control'] ?? ''));
  const has = (...names: string[]): boolean => names.some((name) => directives.has(name));
  const given = directives.get('s-maxage') ?? directives.get('max-age') ?? 0;
  const lifetime = override?.ttl ?? (has('no-store', 'no-cache') ? -1 : given - toMilliseconds(headers.age));
  const allowed = (name: string): number =>
    has('must-revalidate', 'proxy-revalidate') ? 0 : (directives.get(name) ?? 0);
  const staleWhileRevalidate = override?.staleWhileRevalidate ?? allowed('stale-while-revalidate');
  const staleIfError = override?.staleIfError ?? allowed('stale-if-error');
  const isOffered = override?.ttl !== undefined || has('s-maxage', 'max-age');
  if (!isOffered || lifetime < 0 || lifetime + staleWhileRevalidate + staleIfError === 0) return undefined;

  const isPrivate = has('private') || override?.scope === 'private';
  const isPublic = !isPrivate && (has('public') || override?.scope === 'public');
  const variance = varianceOf(isPrivate, isPublic ? vary : [...vary, ...CREDENTIALS]);
  return { lifetime, staleWhileRevalidate, staleIfError, variance };
}
