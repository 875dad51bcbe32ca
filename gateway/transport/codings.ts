import { promisify } from 'node:util';
import { brotliCompress, brotliDecompress, constants, deflate, gunzip, gzip, inflate } from 'node:zlib';

interface Coding {
  compress(bytes: Buffer): Promise<Buffer>;
  /** Stops as soon as the output passes `maxOutputLength`, and rejects with the code ERR_BUFFER_TOO_LARGE. */
  decompress(bytes: Buffer, options: { maxOutputLength: number }): Promise<Buffer>;
}

// JSON shrinks well even at low levels, and an answer is compressed for one reader only.
const ZLIB = { level: 3 };
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 3 } };

/** All run in libuv's thread pool, off the event loop. */
export const CODINGS: ReadonlyMap<string, Coding> = new Map<string, Coding>([
  ['gzip', { compress: (bytes) => promisify(gzip)(bytes, ZLIB), decompress: promisify(gunzip) }],
  ['deflate', { compress: (bytes) => promisify(deflate)(bytes, ZLIB), decompress: promisify(inflate) }],
  [
    'br',
    {
      compress: (bytes) => promisify(brotliCompress)(bytes, BROTLI),
      decompress: promisify(brotliDecompress),
    },
  ],
]);
