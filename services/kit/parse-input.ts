import { z } from 'zod';
import { shopError } from './shop-error.ts';

/** Checks what GraphQL's types cannot say, such as lengths and ranges. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const { success, data, error } = schema.safeParse(input);
  if (success) return data;
  const problems = error.issues.map(({ path, message }) =>
    path.length ? `${path.join('.')}: ${message}` : message,
  );
  throw shopError('BAD_USER_INPUT', problems.join('; '));
}

/** Trimmed text that PostgreSQL can store unchanged. */
export function text(min: number, max: number): z.ZodString {
  return z
    .string()
    .trim()
    .min(min)
    .max(max)
    .regex(/^[^\0\p{Surrogate}]*$/u, 'must not hold a NUL or half of a surrogate pair');
}

/** The input of an update: any of the fields, but at least one. */
export function changesTo<Shape extends z.ZodRawShape>(
  schema: z.ZodObject<Shape>,
): z.ZodObject<{ -readonly [Field in keyof Shape]: z.ZodOptional<Shape[Field]> }> {
  return schema
    .partial()
    .refine((changes) => Object.keys(changes).length > 0, 'Give at least one field to change.');
}
