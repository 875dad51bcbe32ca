export interface Round {
  cpuPerRequest: number;
  requestsPerSecond: number;
  p99: number;
  callsPerRequest: number;
}

export interface Result {
  workload: string;
  answerBytes: number;
  gateway: string;
  rounds: Round[];
}

const HEADINGS = [
  'Workload',
  'Answer, B',
  'Gateway',
  'CPU µs/request',
  'Range',
  'Relative',
  'Requests/s',
  'p99 ms',
  'Subgraph calls',
];

export function percentile(values: number[], fraction: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * fraction;
  const below = sorted[Math.floor(position)] ?? Number.NaN;
  const above = sorted[Math.ceil(position)] ?? Number.NaN;
  return below + (above - below) * (position % 1);
}

/** A Markdown table of medians. "Relative" is CPU per request over that of the workload's first gateway. */
export function report(results: Result[]): string {
  const rows = results.map((result) => {
    const first = results.find(({ workload }) => workload === result.workload) ?? result;
    const cpu = result.rounds.map((round) => round.cpuPerRequest);
    return [
      result.workload,
      format(result.answerBytes),
      result.gateway,
      format(median(result, 'cpuPerRequest')),
      `${format(Math.min(...cpu))}–${format(Math.max(...cpu))}`,
      `${format(median(result, 'cpuPerRequest') / median(first, 'cpuPerRequest'), 1)}×`,
      format(median(result, 'requestsPerSecond')),
      format(median(result, 'p99'), 1),
      format(median(result, 'callsPerRequest'), 1),
    ];
  });
  const widths = HEADINGS.map((heading, column) =>
    Math.max(heading.length, ...rows.map((row) => row[column]?.length ?? 0)),
  );
  return [HEADINGS, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join(' | ')} |`)
    .join('\n');
}

function median({ rounds }: Result, figure: keyof Round): number {
  return percentile(
    rounds.map((round) => round[figure]),
    0.5,
  );
}

function format(value: number, digits = 0): string {
  return value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });
}
