import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { auditServer } from 'graphql-http';
import { expect, test } from 'vitest';
import { startItemGraph } from './support/item-graph.ts';
import { startGraph } from './support/test-graph.ts';

const query = '{ sure(id: 1) { label } }';
const ANSWER = { data: { sure: { label: 'label-1' } } };

test('no MUST or SHOULD of the graphql-http audit fails', async () => {
  const { url } = await startItemGraph({ introspection: true });
  const results = await auditServer({ url });
  const binding = results.filter(({ name }) => /^(MUST|SHOULD)/.test(name));
  expect(binding.length).toBeGreaterThan(30);
  expect(
    binding.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`),
  ).toEqual([]);
});

test('GET runs queries, and Accept picks the media type', async () => {
  const { url } = await startItemGraph();
  const search = new URLSearchParams({
    query: 'query ($id: ID!) { sure(id: $id) { label } }',
    variables: '{"id":1}',
  });
  const get = (accept) => fetch(`${url}?${search}`, { headers: { accept } });
  expect(await (await get('*/*')).json()).toEqual(ANSWER);
  for (const [accept, type] of [
    ['text/html, */*;q=0.8', 'application/json'],
    ['application/graphql-response+json, application/json;q=0.9', 'application/graphql-response+json'],
    ['application/graphql-response+json;q=0.1, application/json; charset=UTF-8', 'application/json'],
  ]) {
    expect((await get(accept)).headers.get('content-type')).toBe(`${type}; charset=utf-8`);
  }
  expect((await get('text/html')).status).toBe(406);
});

test('batching is opt-in and bounded, and each entry fails alone', async () => {
  expect((await (await startItemGraph()).post([{ query }])).status).toBe(400);
  const { post } = await startItemGraph({ batching: { enabled: true }, limits: { batchLength: 3 } });
  expect(await (await post([{ query }, 5, { query: '{ nope }' }])).json()).toMatchObject([
    ANSWER,
    { errors: [{ extensions: { code: 'BAD_REQUEST' } }] },
    { errors: [{ extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } }] },
  ]);
  expect((await post(Array(4).fill({ query }))).status).toBe(413);
  expect((await post([])).status).toBe(400);
});

test('bodies may be compressed both ways, within the limit', async () => {
  const { url } = await startItemGraph({ compression: { minSize: '1B' }, limits: { bodySize: '64KB' } });
  const send = (encoding, body) =>
    fetch(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'content-encoding': encoding,
        'accept-encoding': encoding,
      },
      body,
    });
  for (const [encoding, compress] of Object.entries({
    gzip: gzipSync,
    deflate: deflateSync,
    br: brotliCompressSync,
  })) {
    const response = await send(encoding, compress(JSON.stringify({ query })));
    expect([response.headers.get('content-encoding'), await response.json()]).toEqual([encoding, ANSWER]);
    expect((await send(encoding, compress(' '.repeat(2 ** 20)))).status).toBe(413);
    expect((await send(encoding, 'not compressed')).status).toBe(400);
  }
  expect((await send('compress', '{}')).status).toBe(415);
});

test('a Latin-1 header keeps its bytes, whatever the length and the letters of the body', async () => {
  const { post, subgraphs } = await startGraph(
    { a: { sdl: 'type Query { word: String }' } },
    { compression: { enabled: false }, headers: { response: [{ forward: 'x-place' }] } },
  );
  for (const word of ['plain', '€', 'x'.repeat(200_000), '€'.repeat(200_000)]) {
    const body = JSON.stringify({ data: { word } });
    subgraphs.a.intercept = (_, response) => response.setHeader('x-place', 'café').end(Buffer.from(body));
    const response = await post({ query: '{ word }' });
    expect([response.headers.get('x-place'), await response.text()]).toEqual(['café', body]);
  }
});
