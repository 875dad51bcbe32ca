import type { IncomingMessage } from 'node:http';
import { cutDeepJson } from '../operation/limits/cut-deep-json.ts';
import { RequestError } from '../operation/request-error.ts';
import { CODINGS } from './codings.ts';

/** Reads and inflates a JSON body. Rejects with a `RequestError`, and as soon as it is known to be too large. */
export function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const encoding = request.headers['content-encoding']?.toLowerCase() ?? 'identity';
  const reading =
    encoding === 'identity' ? readBytes(request, maxBytes) : readCompressed(request, encoding, maxBytes);
  return reading.then(cutDeepJson);
}

async function readCompressed(request: IncomingMessage, encoding: string, maxBytes: number): Promise<Buffer> {
  const coding = CODINGS.get(encoding);
  if (!coding) {
    const known = [...CODINGS.keys()].join(', ');
    const message = `The body's content-encoding must be one of ${known}.`;
    throw RequestError.of('UNSUPPORTED_MEDIA_TYPE', message, 415, { 'accept-encoding': known });
  }
  const bytes = await readBytes(request, maxBytes);
  return coding.decompress(bytes, { maxOutputLength: maxBytes }).catch(({ code }: NodeJS.ErrnoException) => {
    if (code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(maxBytes);
    throw RequestError.of('BAD_REQUEST', `The request body is not valid ${encoding}.`, 400);
  });
}

function readBytes(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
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
