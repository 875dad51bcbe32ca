import type { GraphQLSchema } from 'graphql';
import type { JsonObject } from '../json/json-object.ts';
import type { PlanRequest } from '../planning/plan.ts';
import { type Binder, type Binding, bindDirectives } from './bind-arguments.ts';
import { buildShape, type ShapeBuilder } from './build-shape.ts';
import type { FieldGroup } from './collect-fields.ts';
import type { ParsedOperation } from './parse-operation.ts';
import { projectShape } from './project-shape.ts';
import type { Shape } from './shape.ts';

/** An operation split into what subgraphs must fetch and how the client wants it. */
export interface NormalizedOperation {
  planRequest: PlanRequest;
  shape: Shape;
  /** What is sent first. It is `shape` itself unless something is deferred. */
  firstShape: Shape;
  bindings: Map<string, Binding>;
  introspection: FieldGroup[];
  /** The size of the expanded operation, as a measure of the memory that `shape` takes. */
  characters: number;
}

/** What can differ between two runs of one operation, beside its variables. */
export interface Variant {
  overrideLabels: string[];
  defers: boolean;
}

/** Of `variables`, only the operation's `conditionVariables` affect the result. */
export function normalizeOperation(
  schema: GraphQLSchema,
  { definition, fragments, rootType }: ParsedOperation,
  variables: JsonObject,
  { overrideLabels, defers }: Variant,
): NormalizedOperation {
  const binder: Binder = {
    schema,
    operation: definition,
    variables: [],
    bindings: new Map(),
    names: new Map(),
  };
  const builder: ShapeBuilder = {
    schema,
    fragments,
    variables,
    binder,
    defers,
    introspection: [],
    built: new Map(),
    nodeIds: new Map(),
    characters: 0,
  };
  const { shape, selections } = buildShape(builder, rootType, [definition.selectionSet]);
  // Planned together, neighbouring mutations would share a request and run before each other's entity fetches.
  const stages = definition.operation === 'mutation' ? selections : [selections.join(' ')];
  const planRequest: PlanRequest = {
    kind: definition.operation,
    name: definition.name?.value,
    stages: stages.filter((stage) => stage !== '').map((stage) => `{${stage}}`),
    directives: bindDirectives(binder, definition.directives),
    variables: binder.variables,
    overrideLabels,
  };
  const firstShape = defers ? projectShape(builder, shape, [definition.selectionSet]) : shape;
  const { introspection, characters } = builder;
  return { planRequest, shape, firstShape, bindings: binder.bindings, introspection, characters };
}
