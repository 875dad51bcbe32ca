import type { FormattedExecutionResult } from 'graphql';
import type { Expected, Path } from './create-reference.ts';
import type { Trace } from './create-subgraph.ts';

/** Says how a gateway's answer breaks the rules in docs/correctness.md, if it does. */
export function findDifference(
  actual: FormattedExecutionResult,
  trace: Trace,
  { result, faults, mutations }: Expected,
) {
  if (!('data' in actual)) return `Refused: ${actual.errors[0].message}`;
  if (trace.violations.length > 0) return `Wrong request to ${trace.violations[0]}`;
  if (JSON.stringify(actual.data) !== JSON.stringify(result.data)) return 'The data differs';
  if (trace.mutations.join() !== mutations.join()) return `Other mutations ran: ${trace.mutations}`;

  const reported = new Set<string>();
  const explained = new Set<string>();
  for (const { path, message, locations } of actual.errors ?? []) {
    const fault = faults.find((other) => other.path.join() === path?.join());
    if (!fault) return `An error where there is no fault: ${path}`;
    if (!fault.messages.includes(message)) return `A wrong message: ${path}`;
    if (JSON.stringify(locations) !== JSON.stringify(fault.locations)) return `Wrong locations: ${path}`;
    if (reported.has(path.join())) return `Two errors at one path: ${path}`;
    reported.add(path.join());
    explained.add(fault.nulls.join());
  }
  const unexplained = result.errors?.find(({ path }) => !explained.has(firstNull(result.data, path).join()));
  return unexplained && `No error explains the null: ${firstNull(result.data, unexplained.path)}`;
}

function firstNull(data, path: Path): Path {
  let value = data;
  let depth = 0;
  while (value !== null && depth < path.length) value = value[path[depth++]];
  return path.slice(0, depth);
}
