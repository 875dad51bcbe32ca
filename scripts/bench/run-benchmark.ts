import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { launchContender, type RunningGateway } from './launch-contender.ts';
import { agreeOnAnswers, applyLoad, CONNECTIONS, type Exchange } from './load.ts';
import { reserveCore } from './machine.ts';
import type { BenchOptions } from './parse-options.ts';
import { percentile, type Result, type Round, report } from './report.ts';
import { type ServedSubgraphs, serveSubgraphs } from './serve-subgraphs.ts';
import type { Workload } from './workloads.ts';

interface Bench {
  options: BenchOptions;
  subgraphs: ServedSubgraphs;
  gateways: RunningGateway[];
}

/** Gives the report; progress goes to stderr. */
export async function runBenchmark(options: BenchOptions): Promise<string> {
  const pin = reserveCore();
  const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  const launch = { supergraphFile: join(folder, 'supergraph.graphql'), profileFolder: options.profile };
  const bench: Bench = { options, subgraphs: await serveSubgraphs(), gateways: [] };
  const results: Result[] = [];
  try {
    writeFileSync(launch.supergraphFile, bench.subgraphs.supergraph);
    for (const contender of options.gateways) {
      bench.gateways.push(await launchContender(contender, launch, pin ?? []));
    }
    for (const workload of options.workloads) results.push(...(await runWorkload(bench, workload)));
  } finally {
    await Promise.all(bench.gateways.map((gateway) => gateway.stop()));
    bench.subgraphs.close();
  }
  const method = [
    `Node ${process.versions.node} on ${cpus()[0]?.model}`,
    pin ? 'gateway pinned to one core' : 'gateway NOT pinned (that needs taskset and two cores)',
    `${CONNECTIONS} connections`,
    `medians of ${options.rounds} × ${options.duration} s after ${options.warmUp} s of warm-up`,
  ];
  return `${report(results)}\n\n${method.join('; ')}.`;
}

async function runWorkload(bench: Bench, workload: Workload): Promise<Result[]> {
  const { gateways, options } = bench;
  console.error(`${workload.name}: checking answers and warming up`);
  const exchanges = await agreeOnAnswers(gateways, workload);
  for (const gateway of gateways) await applyLoad(gateway, exchanges, options.warmUp);

  const turns = gateways.map((gateway) => ({ gateway, rounds: [] as Round[] }));
  for (let round = 1; round <= options.rounds; round++) {
    // The order alternates, so a machine that drifts favours nobody.
    for (const { gateway, rounds } of round % 2 ? turns : turns.toReversed()) {
      const measured = await measure(bench, gateway, exchanges);
      rounds.push(measured);
      console.error(
        `${workload.name}: round ${round}, ${gateway.name}: ${Math.round(measured.cpuPerRequest)} µs`,
      );
    }
  }
  const answerBytes = percentile(
    exchanges.map(({ answer }) => answer.length),
    0.5,
  );
  return turns.map(({ gateway, rounds }) => ({
    workload: workload.name,
    answerBytes,
    gateway: gateway.name,
    rounds,
  }));
}

async function measure(
  { options, subgraphs }: Bench,
  gateway: RunningGateway,
  exchanges: Exchange[],
): Promise<Round> {
  const before = { cpu: gateway.cpuMicroseconds(), calls: subgraphs.calls(), time: performance.now() };
  const latencies = await applyLoad(gateway, exchanges, options.duration);
  return {
    cpuPerRequest: (gateway.cpuMicroseconds() - before.cpu) / latencies.length,
    requestsPerSecond: (latencies.length * 1000) / (performance.now() - before.time),
    callsPerRequest: (subgraphs.calls() - before.calls) / latencies.length,
    p99: percentile(latencies, 0.99),
  };
}
