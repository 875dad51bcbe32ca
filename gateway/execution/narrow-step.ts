import { isJsonObject, type JsonObject, readOwn } from '../json/json-object.ts';
import { type EntityInput, type InputField, type PlanField, someField } from '../planning/plan.ts';
import { type CompiledPlan, type CompiledStep, compileCall, compileStep } from './compile-plan.ts';
import { Failure, withoutPaths } from './failure.ts';
import { mergeSlot } from './merge-values.ts';

/** The variants of one step that one request has needed. */
export type NarrowedSteps = Map<string, CompiledStep>;

interface Entity {
  object: JsonObject;
  failedContexts: Map<string, Failure>;
}

/** An input that no subgraph gave, with no reason known. */
const ABSENT = Symbol('absent');
type Gap = Failure | typeof ABSENT;

/**
 * Fails the fields of an entity that depend on an input it lacks, so that they are never computed from nothing.
 * Gives the step that asks for its other fields, if it has any.
 */
export function narrowStep(
  plan: CompiledPlan,
  compiled: CompiledStep,
  { object, failedContexts }: Entity,
  narrowed: NarrowedSteps,
): CompiledStep | undefined {
  const { step, call } = compiled;
  const entity = step.entities?.find(({ types }) => types.includes(object.__typename as string));
  if (!entity) return undefined;
  const keyGaps = entity.keys.map((key) => findGap(object, key));
  const keyIndex = keyGaps.indexOf(undefined);
  const fields = step.fields.filter((field) => {
    const gap = keyIndex === -1 ? keyGaps[0] : findFieldGap(field, entity, { object, failedContexts });
    if (gap instanceof Failure) {
      const failure = new Failure(gap.errors, field.fields ?? [], gap.isCollateral);
      mergeSlot(object, field.slot, failure, plan.interfaces);
    }
    return gap === undefined;
  });
  if (fields.length === 0) return undefined;
  const isWhole = fields.length === step.fields.length;
  if (isWhole && keyIndex === 0) return compiled;

  const id = `${call.id}/${fields.map((field) => step.fields.indexOf(field)).join('/')}`;
  const identity = `${id} ${step.entities?.indexOf(entity)} ${keyIndex}`;
  let variant = narrowed.get(identity);
  if (!variant) {
    const requirements = entity.requirements.filter(({ field }) => fields.includes(field));
    const keys = entity.keys.slice(keyIndex);
    const narrower = { ...step, fields, entities: [{ ...entity, keys, requirements }] };
    variant = compileStep(narrower, isWhole ? call : compileCall(id, narrower, plan.interfaces));
    narrowed.set(identity, variant);
  }
  return variant;
}

function findFieldGap(field: PlanField, { requirements }: EntityInput, entity: Entity): Gap | undefined {
  for (const [variable, failure] of entity.failedContexts) {
    const takesIt = ({ contextArguments }: PlanField) =>
      contextArguments.some((argument) => argument.variable === variable);
    if (someField([field], takesIt)) return causedBy(failure);
  }
  return findGap(
    entity.object,
    requirements.find((requirement) => requirement.field === field)?.inputs ?? [],
  );
}

function findGap(object: JsonObject, inputs: InputField[]): Gap | undefined {
  for (const { slot, onTypes, fields } of inputs) {
    if (onTypes && !onTypes.includes(object.__typename as string)) continue;
    const value = readOwn(object, slot);
    if (value instanceof Failure && value.isCollateral) return value;
    const gap = findValueGap(value, fields);
    if (gap) return gap === ABSENT ? gap : causedBy(gap);
  }
  return undefined;
}

function findValueGap(value: unknown, fields: InputField[] | undefined): Gap | undefined {
  if (value instanceof Failure) return value;
  if (Array.isArray(value)) return value.map((item) => findValueGap(item, fields)).find(Boolean);
  if (value === undefined) return ABSENT;
  if (!fields || value === null) return undefined;
  return isJsonObject(value) ? findGap(value, fields) : ABSENT;
}

function causedBy({ errors }: Failure): Failure {
  return new Failure(withoutPaths(errors.slice(-1)), []);
}
