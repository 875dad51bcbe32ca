import type { Subgraph } from '../upstream/subgraph.ts';
import { applyAnswer } from './apply-answer.ts';
import type { CompiledStep } from './compile-plan.ts';
import type { Batch, Execution } from './execution.ts';
import { gatherTargets } from './gather-targets.ts';
import { writeRequest } from './write-request.ts';

/** Runs each step as soon as those it waits for are done. Rejects only on a fault of the gateway's own. */
export function runStage(execution: Execution, steps: CompiledStep[]): Promise<void> {
  return new Promise((resolve, reject) => {
    const waits = steps.map(({ step }) => step.after.length);
    let unfinished = steps.length;

    function finish({ next }: CompiledStep, ready: CompiledStep[]): void {
      unfinished--;
      for (const index of next)
        if (--(waits[index] as number) === 0) ready.push(steps[index] as CompiledStep);
    }

    function start(ready: CompiledStep[]): void {
      const batches: Batch[] = [];
      // A step with nothing to fetch is done at once, and so `ready` grows while this loop runs.
      for (const step of ready) if (!addToBatch(execution, step, batches)) finish(step, ready);
      if (unfinished === 0) resolve();
      for (const batch of batches) send(batch);
    }

    function send(batch: Batch): void {
      const subgraph = execution.subgraphs.get(batch.subgraph) as Subgraph;
      subgraph.send(writeRequest(execution, batch.parts), execution.caller, (answer) => {
        try {
          applyAnswer(execution, batch, answer);
          const ready: CompiledStep[] = [];
          for (const step of batch.steps) finish(step, ready);
          start(ready);
        } catch (error) {
          reject(error);
        }
      });
    }

    start(steps.filter(({ step }) => step.after.length === 0));
  });
}

/** Root fields travel alone, since a null in one of them could climb and take the entities with it. */
function addToBatch(execution: Execution, compiled: CompiledStep, batches: Batch[]): boolean {
  const { subgraph, entities } = compiled.step;
  const shared =
    entities && batches.find((batch) => batch.subgraph === subgraph && batch.steps[0]?.step.entities);
  const batch = shared ?? { subgraph, parts: [], steps: [] };
  if (!gatherTargets(execution, compiled, batch.parts)) return false;
  batch.steps.push(compiled);
  if (!shared) batches.push(batch);
  return true;
}
