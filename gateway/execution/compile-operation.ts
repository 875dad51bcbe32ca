import { isNonNullType } from 'graphql';
import type { NormalizedOperation } from '../operation/normalize-operation.ts';
import type { Shape } from '../operation/shape.ts';
import { generateRenderer, type Renderer } from './codegen/generate-renderer.ts';
import type { CompiledPlan } from './compile-plan.ts';

/** A plan, and the code that turns its data into one client operation's answer. */
export interface CompiledOperation extends Pick<NormalizedOperation, 'shape' | 'bindings' | 'introspection'> {
  plan: CompiledPlan;
  render: Renderer;
  /** For each stage that others follow: renders its mutation field alone, if a null there ends the operation. */
  checkpoints: (Renderer | undefined)[];
  /** The length of the generated code. */
  characters: number;
}

export function compileOperation(
  { shape, bindings, introspection }: NormalizedOperation,
  plan: CompiledPlan,
): CompiledOperation {
  const { render, characters } = generateRenderer(shape);
  const fetched = (shape.variants.get(shape.typeName) ?? []).filter(({ name }) => name !== '__typename');
  const checkpoints = fetched.slice(0, Math.max(0, plan.stages.length - 1)).map((field) => {
    const alone: Shape = { ...shape, variants: new Map([[shape.typeName, [field]]]) };
    return isNonNullType(field.type) ? generateRenderer(alone).render : undefined;
  });
  return { plan, shape, bindings, introspection, render, checkpoints, characters };
}
