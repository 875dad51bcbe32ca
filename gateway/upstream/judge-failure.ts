import { CLOSED, CONNECT_TIMEOUT } from './http/connection.ts';
import type { HttpResponse } from './http/exchange.ts';
import type { HttpError } from './http/read-head.ts';
import { readAnswer } from './read-answer.ts';

const NOT_CONNECTED = new Set([
  'ECONNREFUSED',
  'EHOSTUNREACH',
  'ENETUNREACH',
  'ENOTFOUND',
  'EAI_AGAIN',
  CONNECT_TIMEOUT,
]);
const DROPPED = new Set([CLOSED, 'ECONNRESET', 'EPIPE', 'ETIMEDOUT']);

export const neverConnected = ({ code = '' }: HttpError): boolean => NOT_CONNECTED.has(code);

export const isTransientError = (error: HttpError): boolean =>
  neverConnected(error) || DROPPED.has(error.code ?? '');

export const isTransientStatus = (status: number): boolean => status >= 502 && status <= 504;

/** A GraphQL body shows that the subgraph works, whatever its status. */
export const isServerFailure = ({ head: { status }, body }: HttpResponse): boolean =>
  status >= 500 && !readAnswer('', status, body.toString(), false);
