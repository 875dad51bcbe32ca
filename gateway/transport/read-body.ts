import type { IncomingMessage } from 'node:http';
import { RequestError } from '../operation/request-error.ts';

/** Rejects with a `RequestError`, and as soon as the body is known to be too large. */
export function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    if (Number(request.headers['content-length']) > maxBytes) throw tooLarge(maxBytes);
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= maxBytes) chunks.push(chunk);
      else if (size - chunk.length <= maxBytes) reject(tooLarge(maxBytes));
    });
    request.on('end', () => resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)));
    request.on('error', () => reject(RequestError.of('BAD_REQUEST', 'The request body was cut off.', 400)));
  });
}

function tooLarge(maxBytes: number): RequestError {
  const message = `The request body is larger than the limit of ${maxBytes} bytes.`;
  return RequestError.of('REQUEST_TOO_LARGE', message, 413, { connection: 'close' });
}
