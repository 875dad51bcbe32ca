import type { IncomingMessage } from 'node:http';
import { HttpError } from './route.ts';

const maxBodyBytes = 4 * 1024 * 1024;
// Drops a byte-order mark, and throws on other encodings where the default would garble them.
const utf8 = new TextDecoder('utf-8', { fatal: true });

export async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > maxBodyBytes) throw new HttpError(413, `The body is larger than ${maxBodyBytes} bytes.`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(utf8.decode(Buffer.concat(chunks)));
  } catch {
    throw new HttpError(400, 'The body is not JSON in UTF-8.');
  }
}
