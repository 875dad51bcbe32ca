import { readAnswer } from './read-answer.ts';
import type { HttpError, HttpResponse } from './response-collector.ts';

const NOT_CONNECTED = new Set([
  'ECONNREFUSED',
  'EHOSTUNREACH',
  'ENETUNREACH',
  'ENOTFOUND',
  'EAI_AGAIN',
  'UND_ERR_CONNECT_TIMEOUT',
]);
const DROPPED = new Set([
  'UND_ERR_SOCKET',
  'UND_ERR_RES_CONTENT_LENGTH_MISMATCH',
  'ECONNRESET',
  'EPIPE',
  'ETIMEDOUT',
]);

export const neverConnected = ({ code = '' }: HttpError): boolean => NOT_CONNECTED.has(code);

export const isTransientError = (error: HttpError): boolean =>
  neverConnected(error) || DROPPED.has(error.code ?? '');

export const isTransientStatus = (status: number): boolean => status >= 502 && status <= 504;

/** A GraphQL body shows that the subgraph works, whatever its status. */
export const isServerFailure = ({ status, body }: HttpResponse): boolean =>
  status >= 500 && !readAnswer('', status, body.toString(), false);
