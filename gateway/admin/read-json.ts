import type { IncomingMessage } from 'node:http';
import { decodeText } from '../config/read-text.ts';
import { withExactNumbers } from '../json/exact-json.ts';
import { RequestError } from '../operation/request-error.ts';
import { readBody } from '../transport/read-body.ts';

const MAX_BYTES = 1024 * 1024;

/** Reads a body as JSON, whatever its content type. Long numbers keep their digits. */
export async function readJson(request: IncomingMessage): Promise<unknown> {
  const bytes = await readBody(request, MAX_BYTES);
  try {
    const text = decodeText(bytes, 'body');
    return withExactNumbers(text, JSON.parse(text));
  } catch (error) {
    throw RequestError.of(
      'BAD_REQUEST',
      `The request body is not valid JSON: ${(error as Error).message}`,
      400,
    );
  }
}
