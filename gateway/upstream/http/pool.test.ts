import { once } from 'node:events';
import { createServer } from 'node:net';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listen } from '../../../tests/support/test-graph.ts';
import { Exchange } from './exchange.ts';
import { Pool } from './pool.ts';
import { readHeaders } from './read-head.ts';
import { ResponseReader } from './response-reader.ts';

const OK = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const HI = `${OK}content-length: 2\r\n\r\nhi`;

function open(url) {
  const pool = new Pool(new URL(url), {});
  onTestFinished(() => pool.close());
  return (body = '', headers = []) =>
    new Promise((resolve) => {
      const onResponse = ({ head, body }) => resolve(`${head.status} ${body}`);
      pool.post(headers, body, new Exchange({ onResponse, onFailure: ({ code }) => resolve(code) }, 2 ** 22));
    });
}

/** Answers whatever arrives with the same bytes. */
async function serveRaw(response, ends = false) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket);
    socket.on('error', () => {}).on('data', () => socket[ends ? 'end' : 'write'](response, 'latin1'));
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { sockets, post: open(`http://127.0.0.1:${server.address().port}/`) };
}

test.each([
  [HI, '200 hi', 1],
  [`HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103\r\nlink: x\r\n\r\n${HI}`, '200 hi', 1],
  [`${CHUNKED}1;name=value\r\nh\r\n001\r\ni\r\n0\r\nsum: 1\r\n\r\n`, '200 hi', 1],
  ['HTTP/1.1 204 No Content\r\n\r\n', '204 ', 1],
  [`${OK}Connection: Close\r\ncontent-length: 2\r\n\r\nhi`, '200 hi', 2],
  [`${OK}keep-alive: timeout=0\r\ncontent-length: 2\r\n\r\nhi`, '200 hi', 2],
  [HI.replace('1.1', '1.0'), '200 hi', 2],
  [`${HI}${HI.replace('hi', 'no')}`, '200 hi', 2],
  [`${OK}content-length: 2\r\ntransfer-encoding: chunked\r\n\r\n0\r\n\r\n`, 'INVALID_HTTP', 2],
  [`${OK}content-length: 2\r\ncontent-length: 3\r\n\r\nhi!`, 'INVALID_HTTP', 2],
  [`${OK}content-length: +2\r\n\r\nhi`, 'INVALID_HTTP', 2],
  [`${OK}content-length : 2\r\n\r\nhi`, 'INVALID_HTTP', 2],
  [`${OK}a: b\ncontent-length: 2\r\n\r\nhi`, 'INVALID_HTTP', 2],
  [`${OK}a: b\r\n folded\r\ncontent-length: 2\r\n\r\nhi`, 'INVALID_HTTP', 2],
  [`${OK}transfer-encoding: gzip, chunked\r\n\r\n0\r\n\r\n`, 'INVALID_HTTP', 2],
  [`${CHUNKED}1\r\nhi\r\n0\r\n\r\n`, 'INVALID_HTTP', 2],
  [`${CHUNKED}-1\r\n`, 'INVALID_HTTP', 2],
  ['HTTP/1.1 101 Switching\r\n\r\n', 'INVALID_HTTP', 2],
  ['SSH-2.0\r\n', 'INVALID_HTTP', 2],
  [`${OK}content-length: 99999999\r\n\r\n`, 'ERR_BUFFER_TOO_LARGE', 2],
  [`${CHUNKED}ffffffff\r\n`, 'ERR_BUFFER_TOO_LARGE', 2],
])('%j gives %j, twice, on %i connections', async (response, expected, connections) => {
  const { post, sockets } = await serveRaw(response);
  expect([await post(), await post(), sockets.length]).toEqual([expected, expected, connections]);
});

test.each([
  [`${OK}\r\nhi`, '200 hi'],
  [`${OK}content-length: 3\r\n\r\nhi`, 'CONNECTION_CLOSED'],
  [`${CHUNKED}2\r\nhi\r\n`, 'CONNECTION_CLOSED'],
  ['', 'CONNECTION_CLOSED'],
])('%j and then the end gives %j', async (response, expected) => {
  expect(await (await serveRaw(response, true)).post()).toBe(expected);
});

test('a head without end is refused', async () => {
  expect(await (await serveRaw(`${OK}a: ${'b'.repeat(40_000)}`)).post()).toBe('INVALID_HTTP');
});

test.each(['write', 'end'])(
  'an idle connection on which the server calls %s is not used again',
  async (method) => {
    const { post, sockets } = await serveRaw(HI);
    await post();
    sockets[0][method](HI.replace('hi', 'no').slice(0, method === 'end' ? 0 : undefined));
    await once(sockets[0], 'close');
    expect([await post(), sockets.length]).toEqual(['200 hi', 2]);
  },
);

test("a connection is left before the server's own timeout", async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const { post, sockets } = await serveRaw(`${OK}keep-alive: timeout=10\r\ncontent-length: 0\r\n\r\n`);
  const counts = [];
  for (const pause of [0, 7000, 9000]) {
    vi.advanceTimersByTime(pause);
    await post();
    counts.push(sockets.length);
  }
  expect(counts).toEqual([1, 1, 2]);
});

test('an answer that comes before an upload is over ends the upload and the connection', async () => {
  const { post, sockets } = await serveRaw(HI);
  const upload = new PassThrough();
  expect([await post(upload), upload.destroyed, await post(), sockets.length]).toEqual([
    '200 hi',
    true,
    '200 hi',
    2,
  ]);
});

test("bodies and headers reach Node's server, and come back, byte for byte", async () => {
  const url = await listen(async (request, response) => {
    const body = await buffer(request);
    response.write(`${request.url} ${request.headers.a} `);
    response.end(body);
  });
  const post = open(`${url}?x=1`);
  for (const body of ['', 'plain', 'é😀', '€'.repeat(500_000)])
    for (const value of ['b', 'é'])
      expect(await post(body, ['a', value])).toBe(`200 /graphql?x=1 ${value} ${body}`);
  expect(await post('', ['a', 'b\r\nc: d'])).toBe('INVALID_HEADER');
});

test('a response reads the same wherever it is cut', () => {
  const chunks = fc.array(
    fc.string({ minLength: 1, unit: fc.constantFrom('a', '0', '\r\n'), maxLength: 40 }),
  );
  fc.assert(
    fc.property(
      chunks,
      fc.boolean(),
      fc.nat(2000),
      fc.array(fc.nat(), { maxLength: 40 }),
      (pieces, isChunked, padding, cuts) => {
        const body = pieces.join('');
        const head = `${OK}Set-Cookie: a\r\nset-cookie:\tb \r\npad: ${'x'.repeat(padding)}\r\n`;
        const framed = isChunked
          ? `transfer-encoding: chunked\r\n\r\n${pieces.map((piece) => `${piece.length.toString(16)}\r\n${piece}\r\n`).join('')}0\r\n\r\n`
          : `content-length: ${body.length}\r\n\r\n${body}`;
        const bytes = Buffer.from(head + framed);
        // Counted from the end, where the framing is.
        const ends = [
          ...cuts.map((cut) => bytes.length - 1 - (cut % (framed.length + 9))),
          bytes.length,
        ].sort((a, b) => a - b);
        const reader = new ResponseReader(10_000);
        const shared = Buffer.alloc(bytes.length);
        for (const [index, end] of ends.entries()) {
          expect(reader.isDone).toBe(false);
          const length = bytes.copy(shared.fill('\r\n'), 0, ends[index - 1] ?? 0, end);
          expect(reader.read(shared, length)).toBe(length);
        }
        expect([reader.isDone, `${reader.body}`, readHeaders(reader.head)['set-cookie']]).toEqual([
          true,
          body,
          ['a', 'b'],
        ]);
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});
