import type { OutgoingHttpHeaders } from 'node:http';
import { readDirectives } from '../cache/read-directives.ts';

const RESTRICTIONS = ['must-revalidate', 'proxy-revalidate', 'no-transform'];

/**
 * Adds what header rules and plugins have set, and then the gateway's own headers. The gateway's win, except that
 * neither side can make an answer more cacheable than the other allows.
 */
export function addHeaders(
  headers: OutgoingHttpHeaders,
  given: ReadonlyMap<string, string[]> | undefined,
  own: Record<string, string> | undefined,
): void {
  if (given) for (const [name, values] of given) headers[name] = values.length === 1 ? values[0] : values;
  if (!own) return;
  Object.assign(headers, own);
  const [vary, control] = [given?.get('vary'), given?.get('cache-control')];
  if (vary && own.vary) headers.vary = [own.vary, ...vary].join(', ');
  if (control && own['cache-control'])
    headers['cache-control'] = strictest([own['cache-control'], ...control]);
}

function strictest(controls: string[]): string {
  const directives = readDirectives(controls.join());
  const lifetime = directives.get('max-age');
  if (!lifetime || directives.has('no-store') || directives.has('no-cache')) return 'no-store';
  const seconds = Math.min(lifetime, directives.get('s-maxage') ?? lifetime) / 1000;
  const scope = directives.has('private') ? 'private' : 'public';
  return [`max-age=${seconds}`, scope, ...RESTRICTIONS.filter((name) => directives.has(name))].join(', ');
}
