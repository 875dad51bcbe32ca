import type { GraphQLFormattedError } from 'graphql';
import { stringifyExact } from '../json/exact-json.ts';

/** How a request ended. A `RequestError` is one. */
export interface Outcome {
  /** JSON. Absent when the request was refused before execution. */
  data?: string;
  errors: readonly GraphQLFormattedError[];
  /** Set where the HTTP status does not follow from the rest. */
  status?: number;
  headers?: Record<string, string>;
}

export function printOutcome({ data, errors }: Outcome): string {
  if (errors.length === 0) return `{"data":${data}}`;
  return `{"errors":${stringifyExact(errors)}${data === undefined ? '' : `,"data":${data}`}}`;
}
