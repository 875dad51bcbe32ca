import { type Metric, Registry } from 'prom-client';
import { CATALOG, type Row } from './catalog.ts';

interface Sample {
  metricName: string;
  labels: Record<string, string | number | undefined>;
  value: number | undefined;
}

/** In Prometheus's text format. */
export function printRows(rows: Row[]): Promise<string> {
  const registry = new Registry();
  for (const [name, { type, help }] of Object.entries(CATALOG)) {
    const values = rows.filter(([metric]) => metric === name).flatMap(toSamples);
    // The library's own histogram takes one observation at a time, so it cannot be filled with totals.
    registry.registerMetric({ name, get: () => ({ name, type, help, values }) } as unknown as Metric);
  }
  return registry.metrics();
}

function toSamples([metric, values, [first, ...counts]]: Row): Sample[] {
  const { type, buckets, labels: names } = CATALOG[metric];
  const labels = Object.fromEntries(names.map((name, index) => [name, values[index]]));
  if (type !== 'histogram') return [{ metricName: metric, labels, value: first }];
  let total = 0;
  const samples = counts.map((count, index) => {
    total += count;
    return {
      metricName: `${metric}_bucket`,
      labels: { ...labels, le: buckets[index] ?? '+Inf' },
      value: total,
    };
  });
  return [
    ...samples,
    { metricName: `${metric}_sum`, labels, value: first },
    { metricName: `${metric}_count`, labels, value: total },
  ];
}
