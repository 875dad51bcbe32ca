import type { JsonObject } from '../json/json-object.ts';
import type { Caller, Subgraphs } from '../upstream/subgraph.ts';
import type { CompiledOperation } from './compile-operation.ts';
import type { CompiledStep } from './compile-plan.ts';
import { Copier } from './copying/copier.ts';
import { deliverInParts } from './deliver-in-parts.ts';
import type { BatchLoader, Execution, ExecutionResult } from './execution.ts';
import { takeStrayErrors } from './locate-stray-errors.ts';
import { formatFieldError, type Rendering } from './rendering.ts';
import { runStage } from './run-stage.ts';

export interface ExecutionInput {
  subgraphs: Subgraphs;
  caller: Caller;
  variables: JsonObject;
  /** The JSON of each of the operation's introspection fields. */
  introspection: string[];
  loadBatch?: BatchLoader;
}

export async function executeOperation(
  operation: CompiledOperation,
  { subgraphs, caller, variables, introspection, loadBatch }: ExecutionInput,
): Promise<ExecutionResult> {
  const { plan, bindings, checkpoints } = operation;
  const execution: Execution = {
    plan,
    subgraphs,
    caller,
    bindings,
    variables,
    data: {},
    isPlainText: true,
    strayErrors: undefined,
    loadBatch,
    copier: undefined,
  };
  if (operation.layout && !loadBatch && Copier.isWorthTrying(operation.layout))
    execution.copier = new Copier(operation.layout, execution);
  const defers = operation.firstShape !== operation.shape;
  if (defers && plan.stages.length === 0) return deliverInParts(operation, execution, [], introspection);
  for (let index = 0; index < plan.stages.length; index++) {
    const steps = plan.stages[index] as CompiledStep[];
    if (defers && index === plan.stages.length - 1)
      return deliverInParts(operation, execution, steps, introspection);
    await runStage(execution, steps);
    // As in graphql-js, no further mutation runs once `data` is bound to be null.
    const check = checkpoints[index];
    if (check && check(execution.data, { isPlainText: true, introspection, errors: [] }) === undefined) break;
  }

  if (execution.copier) return { data: execution.copier.finish(), errors: [] };
  const rendering: Rendering = { isPlainText: execution.isPlainText, introspection, errors: [] };
  const data = operation.render(execution.data, rendering) ?? 'null';
  const errors = execution.strayErrors
    ? [...rendering.errors, ...takeStrayErrors(execution, operation.shape)]
    : rendering.errors;
  return { data, errors: errors.map(formatFieldError) };
}
