import { setTimeout as sleep } from 'node:timers/promises';
import { request } from 'undici';
import { type HeavyInput, overLimitInputs, underLimitInputs } from '../heavy-inputs.ts';
import type { Figure, Scenario } from '../scenario.ts';
import { startGateway } from '../start-gateway.ts';
import { startSubgraphs } from '../start-subgraphs.ts';
import { loadFigures, steadyLoad, warmUp } from '../steady-load.ts';

const ROUNDS = 3;
const QUERIES_PER_SECOND = 100;
const PAUSE_MS = 100;
const REFUSAL_MS = 100;

export const limits: Scenario = {
  name: 'limits',
  limitSeconds: 90,
  async run(stage) {
    const { supergraph } = await startSubgraphs(stage);
    const config = { batching: { enabled: true } };
    const gateway = await startGateway(stage, supergraph, config, ['--max-old-space-size=256']);
    const over = overLimitInputs();
    const under = Array.from({ length: ROUNDS }, (_, round) => underLimitInputs(round));
    const slowest = new Map<string, Figure>();
    let wrong = 0;

    async function send(
      { name, body, headers, expected }: HeavyInput,
      target: Partial<Figure>,
    ): Promise<void> {
      await sleep(PAUSE_MS, undefined, { signal: stage.signal });
      const sent = performance.now();
      const answer = await request(`${gateway.origin}/graphql`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...headers },
        body,
      }).then((response) => response.body.text(), String);
      const value = Math.max(performance.now() - sent, slowest.get(name)?.value ?? 0);
      slowest.set(name, { label: `${name}, slowest`, value, unit: 'ms', ...target });
      if (answer.includes(expected)) return;
      wrong++;
      console.error(`  ${name}: ${answer.slice(0, 200)}`);
    }

    const stopLoad = steadyLoad(stage, gateway, await warmUp(gateway), QUERIES_PER_SECOND);
    for (let round = 0; round < ROUNDS; round++) {
      for (const input of over) await send(input, { atMost: REFUSAL_MS });
    }
    for (const input of under.flat()) await send(input, {});
    return [
      ...loadFigures(await stopLoad()),
      { label: 'Heavy inputs with a wrong answer', value: wrong, atMost: 0 },
      ...slowest.values(),
      { label: 'Heap afterwards', value: await gateway.heapMegabytes(), unit: 'MB' },
    ];
  },
};
