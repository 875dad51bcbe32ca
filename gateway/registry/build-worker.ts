import { parentPort } from 'node:worker_threads';
import { WeftError } from '../config/weft-error.ts';
import { type BuildJob, buildGraph } from './build-graph.ts';

parentPort?.on('message', (job: BuildJob) => {
  try {
    parentPort?.postMessage(buildGraph(job));
  } catch (error) {
    if (!(error instanceof WeftError)) throw error;
    parentPort?.postMessage({ refusal: error.message });
  }
});
