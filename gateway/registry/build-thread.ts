import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { BuildJob, BuiltGraph } from './build-graph.ts';
import { Refusal } from './refusal.ts';

const TIMEOUT_SECONDS = 120;

/** Builds graphs, one at a time, on a thread of its own, so that readers are answered meanwhile. */
export class BuildThread {
  #worker: Worker | undefined;

  async build(job: BuildJob): Promise<BuiltGraph> {
    this.#worker ??= new Worker(new URL('./build-worker.js', import.meta.url), { execArgv: [] });
    const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
    this.#worker.postMessage(job);
    const [answer]: (BuiltGraph | { refusal: string })[] = await once(this.#worker, 'message', {
      signal,
    }).catch(async (error: unknown) => {
      await this.close();
      throw signal.aborted
        ? new Refusal(422, `Composing and checking took over ${TIMEOUT_SECONDS} s.`)
        : error;
    });
    if (answer && 'refusal' in answer) throw new Refusal(422, answer.refusal);
    return answer as BuiltGraph;
  }

  async close(): Promise<void> {
    const worker = this.#worker;
    this.#worker = undefined;
    await worker?.terminate();
  }
}
