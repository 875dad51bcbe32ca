import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { launchContender } from '../bench/launch-contender.ts';
import type { Target } from '../bench/load.ts';
import { freePort } from '../free-port.ts';
import type { Stage } from './scenario.ts';

interface SoakedGateway extends Target {
  /** Writes a supergraph with a new field, and gives the milliseconds until the gateway accepts that field. */
  reload(): Promise<number>;
  /** The main thread's heap after garbage collection. */
  heapMegabytes(): Promise<number>;
}

const CLI = fileURLToPath(new URL('../../gateway/cli/main.js', import.meta.url));
const PROBE_INTERVAL_MS = 20;
const DRAIN_PATIENCE_MS = 5_000;

/** Runs `weft serve` on the supergraph of `startSubgraphs`, with `config` as its gateway.yaml. */
export async function startGateway(
  { folder, signal, defer }: Stage,
  supergraph: string,
  config: object = {},
  nodeFlags: string[] = [],
): Promise<SoakedGateway> {
  const supergraphFile = join(folder, 'supergraph.graphql');
  const configFile = join(folder, 'gateway.yaml');
  writeFileSync(supergraphFile, supergraph);
  writeFileSync(configFile, JSON.stringify({ log: { level: 'error' }, ...config }));
  const heapPort = await freePort();
  const preload = new URL(`./report-heap.js?port=${heapPort}`, import.meta.url).href;
  const command = (port: number): string[] => [
    ...[process.execPath, ...nodeFlags, '--expose-gc', '--import', preload, CLI],
    ...['serve', '--supergraph', supergraphFile, '--config', configFile, '--port', String(port)],
  ];
  const { name, origin, stop } = await launchContender('weft', { command }, folder);
  // One that will not drain is killed when this process exits.
  defer(() => Promise.race([stop(), sleep(DRAIN_PATIENCE_MS)]));
  let revision = 0;

  async function accepts(field: string): Promise<boolean> {
    const response = await fetch(`${origin}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query: `{ __typename ${field} @skip(if: true) }` }),
    });
    return Boolean(((await response.json()) as { data?: object }).data);
  }

  return {
    name,
    origin,
    async reload() {
      const field = `revision${++revision}`;
      if (await accepts(field)) throw new Error(`The gateway accepted ${field} before it was written.`);
      const written = performance.now();
      writeFileSync(`${supergraphFile}.next`, supergraph.replace('revision0', field));
      renameSync(`${supergraphFile}.next`, supergraphFile);
      while (!(await accepts(field))) await sleep(PROBE_INTERVAL_MS, undefined, { signal });
      return performance.now() - written;
    },
    heapMegabytes: async () => Number(await (await fetch(`http://127.0.0.1:${heapPort}`)).text()) / 1e6,
  };
}
