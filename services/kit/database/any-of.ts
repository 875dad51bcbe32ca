import { type RawBuilder, sql } from 'kysely';

/** The right side of `column = any(…)`. Unlike `in`, it takes one parameter for a list of any length. */
export function anyOf(values: string[]): RawBuilder<string> {
  return sql`any(${values})`;
}
