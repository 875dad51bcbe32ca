import type { GraphQLFormattedError } from 'graphql';
import type { JsonObject } from '../json/json-object.ts';
import type { Caller, Subgraph } from '../upstream/subgraph.ts';
import type { CompiledOperation } from './compile-operation.ts';
import type { CompiledStep } from './compile-plan.ts';
import type { Execution } from './execution.ts';
import { locateStrayErrors } from './locate-stray-errors.ts';
import { formatFieldError, type Rendering } from './rendering.ts';
import { runStage } from './run-stage.ts';

export interface ExecutionInput {
  subgraphs: ReadonlyMap<string, Subgraph>;
  caller: Caller;
  variables: JsonObject;
  /** The JSON of each of the operation's introspection fields. */
  introspection: string[];
}

export interface ExecutionResult {
  /** JSON. */
  data: string;
  errors: GraphQLFormattedError[];
}

export async function executeOperation(
  operation: CompiledOperation,
  { subgraphs, caller, variables, introspection }: ExecutionInput,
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
  };
  for (let index = 0; index < plan.stages.length; index++) {
    await runStage(execution, plan.stages[index] as CompiledStep[]);
    // As in graphql-js, no further mutation runs once `data` is bound to be null.
    const check = checkpoints[index];
    if (check && check(execution.data, { isPlainText: true, introspection, errors: [] }) === undefined) break;
  }

  const rendering: Rendering = { isPlainText: execution.isPlainText, introspection, errors: [] };
  const data = operation.render(execution.data, rendering) ?? 'null';
  const strays =
    execution.strayErrors && locateStrayErrors(execution.strayErrors, execution.data, operation.shape);
  const errors = strays ? [...rendering.errors, ...strays] : rendering.errors;
  return { data, errors: errors.map(formatFieldError) };
}
