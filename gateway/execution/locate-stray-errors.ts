import { isJsonObject, readOwn } from '../json/json-object.ts';
import type { Shape, ShapeField } from '../operation/shape.ts';
import type { Execution } from './execution.ts';
import { type FieldError, toFieldError } from './rendering.ts';

/** Finds the client's paths for errors that came beside data, which the renderer therefore never meets. */
export function takeStrayErrors(execution: Execution, rootShape: Shape): FieldError[] {
  const strays = execution.strayErrors;
  if (!strays) return [];
  execution.strayErrors = undefined;
  const located: FieldError[] = [];

  function visit(value: unknown, shape: Shape, path: (string | number)[], parent?: ShapeField): void {
    if (Array.isArray(value))
      for (const [index, item] of value.entries()) visit(item, shape, [...path, index], parent);
    if (!isJsonObject(value)) return;
    const fields =
      shape.variants.get(shape.isAbstract ? String(value.__typename ?? shape.typeName) : shape.typeName) ??
      [];
    for (const stray of strays?.get(value) ?? []) {
      const error = toFieldError(stray, fields);
      located.push({ ...error, path: [...path, ...error.path], field: error.field ?? parent });
    }
    for (const field of fields) {
      if (field.shape) visit(readOwn(value, field.slot), field.shape, [...path, field.key], field);
    }
  }

  visit(execution.data, rootShape, []);
  return located;
}
