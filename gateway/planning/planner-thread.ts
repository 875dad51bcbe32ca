import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { Plan, PlanRequest } from './plan.ts';
import type { SupergraphSummary } from './read-supergraph.ts';
import type { WorkerReply } from './worker.ts';

// Through the package's import map, so that it is the compiled file even when this one runs from source.
const WORKER_PATH = createRequire(import.meta.url).resolve('#planner-worker');

/** One worker thread, which takes one request at a time. Its promises reject only if the thread dies. */
export interface PlannerThread {
  ready: Promise<WorkerReply<SupergraphSummary>>;
  plan(request: PlanRequest): Promise<WorkerReply<Plan>>;
  stop(): Promise<void>;
}

export function startPlannerThread(supergraph: string): PlannerThread {
  // The parent's flags, such as --input-type or --inspect, need not suit a worker.
  const worker = new Worker(WORKER_PATH, { workerData: supergraph, execArgv: [] });
  let waiting: ((error: Error) => void) | undefined;
  let death: Error | undefined;
  const die = (error: Error): void => {
    death ??= error;
    waiting?.(death);
  };
  worker.on('error', die).on('exit', () => die(new Error('The planner thread stopped.')));

  const nextReply = <Reply>(): Promise<Reply> =>
    new Promise((resolve, reject) => {
      if (death) return reject(death);
      waiting = reject;
      worker.ref();
      worker.once('message', (reply: Reply) => {
        // An idle planner does not keep the process alive.
        worker.unref();
        resolve(reply);
      });
    });

  return {
    ready: nextReply(),
    plan(request) {
      worker.postMessage(request);
      return nextReply();
    },
    async stop() {
      await worker.terminate();
    },
  };
}
