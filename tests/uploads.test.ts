import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { parse } from 'graphql';
import { createYoga } from 'graphql-yoga';
import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createGateway } from '../gateway/index.ts';
import { composeOrThrow, federated, gate, listen } from './support/test-graph.ts';

const PREFLIGHT = { 'apollo-require-preflight': 'true' };
const digest = (bytes) => createHash('sha1').update(bytes).digest('hex');
const codes = ({ errors = [] }) => errors.map(({ extensions }) => extensions.code);
const ONE = { query: 'mutation($x:Upload){a(files:[$x])}', variables: { x: null } };
const TWO = {
  query: 'mutation($x:Upload,$y:Upload){a(files:[$x]) b(files:[$y])}',
  variables: { x: null, y: null },
};
const X = { x: ['variables.x'] };
const XY = { ...X, y: ['variables.y'] };

async function startYoga(name) {
  const sdl = federated(`scalar Upload input In { files: [Upload] }
    type Query { ${name}Up: Int } type Mutation { ${name}(files: [Upload], in: In): [String] }`);
  const subgraph = { name, sdl, url: '', saved: [], incoming: [], intercept: undefined };
  const save = async (file) => {
    const bytes = Buffer.from(await file.arrayBuffer());
    subgraph.saved.push(file);
    return `${file.name} ${bytes.length > 20 ? digest(bytes) : bytes}`;
  };
  const resolvers = { Mutation: { [name]: (_, args) => (args.files ?? args.in.files).map(save) } };
  const yoga = createYoga({
    schema: buildSubgraphSchema({ typeDefs: parse(sdl), resolvers }),
    logging: false,
  });
  subgraph.url = await listen((incoming, response) => {
    subgraph.incoming.push(incoming);
    (subgraph.intercept ?? yoga)(incoming, response);
  });
  return subgraph;
}

async function start(uploads = {}) {
  const [a, b] = await Promise.all(['a', 'b'].map(startYoga));
  const gateway = await createGateway({
    supergraph: composeOrThrow([a, b]),
    config: { uploads: { enabled: true, ...uploads }, shutdown: { timeout: '100ms' } },
    logger: pino({ level: 'silent' }),
  });
  onTestFinished(() => gateway.close());
  const url = await gateway.listen({ port: 0 });
  async function send(operations, map, files, headers = PREFLIGHT) {
    const body = new FormData();
    body.append('operations', JSON.stringify(operations));
    body.append('map', JSON.stringify(map));
    for (const [name, content] of Object.entries(files)) {
      body.append(name, new Blob([content], { type: 'image/png' }), `${name}.png`);
    }
    return (await fetch(url, { method: 'POST', headers, body })).json();
  }
  /** Sends up to the first byte of the file "x". */
  function begin(filename = 'filename="x.png"') {
    const headers = { ...PREFLIGHT, 'content-type': 'multipart/form-data; boundary=B' };
    const client = request(url, { method: 'POST', headers }).on('error', () => {});
    const head = (name) => `--B\r\ncontent-disposition: form-data; name="${name}"`;
    client.write(`${head('operations')}\r\n\r\n${JSON.stringify(ONE)}\r\n`);
    client.write(`${head('map')}\r\n\r\n${JSON.stringify(X)}\r\n${head('x')}; ${filename}\r\n\r\n`);
    const answer = new Promise((resolve) => client.on('response', (response) => resolve(json(response))));
    return { client, answer, end: () => client.end('\r\n--B--\r\n') };
  }
  return { a, b, send, begin };
}

test('files reach their subgraphs whole, from lists and input objects', async () => {
  const { a, send, begin } = await start();
  const big = randomBytes(3_000_000);
  const operations = {
    query: 'mutation($in:In,$y:Upload){a(in:$in) b(files:[$y])}',
    variables: { in: { files: [null, null, null] }, y: null },
  };
  const map = { p: ['variables.in.files.0', 'variables.in.files.2'], é: ['variables.in.files.1'], y: XY.y };
  expect(await send(operations, map, { é: big, p: 'one', y: 'two' })).toEqual({
    data: { a: ['p.png one', `é.png ${digest(big)}`, 'p.png one'], b: ['y.png two'] },
  });
  expect(a.saved[0].type).toBe('image/png');

  const odd = begin("filename*=utf-8''a%22%0D%0Ax-more%3A%201");
  odd.client.write('text');
  odd.end();
  expect(await odd.answer).toEqual({ data: { a: ['a%22%0D%0Ax-more: 1 text'] } });
});

test('a wrong form gets an error that names the cause', async () => {
  const { a, b, send } = await start({ files: 2, fileSize: '200KB' });
  const full = randomBytes(200 * 1024);
  const over = randomBytes(200 * 1024 + 1);
  expect(codes(await send(ONE, X, { x: '1' }, {}))).toEqual(['PREFLIGHT_REQUIRED']);
  expect(codes(await send(ONE, { ...XY, z: [] }, {}))).toEqual(['TOO_MANY_UPLOADS']);
  expect(codes(await send([ONE], X, { x: full }))).toEqual(['BAD_REQUEST']);
  expect(codes(await send({ query: '{nope}' }, {}, { x: full }))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
  for (const paths of [['query'], ['variables.__proto__.__proto__'], [...X.x, ...X.x], [], 'variables.x']) {
    expect(codes(await send(ONE, { x: paths }, { x: '1' }))).toEqual(['BAD_REQUEST']);
  }
  expect(codes(await send(ONE, X, {}))).toEqual(['UPLOAD_MISSING']);
  expect(a.incoming).toEqual([]);
  expect(codes(await send(ONE, X, { x: '1', stray: full }))).toEqual(['BAD_REQUEST']);
  expect(codes(await send(ONE, X, { x: over }))).toEqual(['UPLOAD_TOO_LARGE']);
  expect(a.saved).toEqual([]);

  expect(await send(ONE, X, { x: full })).toEqual({ data: { a: [`x.png ${digest(full)}`] } });
  expect(await send(TWO, XY, { y: full, x: '1' })).toMatchObject({
    data: { a: ['x.png 1'], b: null },
    errors: [{ path: ['b'], extensions: { code: 'UPLOAD_OUT_OF_ORDER' } }],
  });
  expect(codes(await send(TWO, XY, { y: over, x: '1' }))).toContain('UPLOAD_TOO_LARGE');
  expect(codes(await send(TWO, { x: [...X.x, ...XY.y] }, { x: '1' }))).toEqual(['UPLOAD_REUSED']);
  expect(codes(await send({ ...TWO, query: ONE.query }, XY, { x: '1', y: full }))).toEqual(['UPLOAD_UNUSED']);
  expect(b.incoming).toEqual([]);
});

test('uploads are refused unless enabled', async () => {
  const { send } = await start({ enabled: undefined });
  expect(codes(await send(ONE, X, { x: '1' }))).toEqual(['UNSUPPORTED_MEDIA_TYPE']);
});

test('the first bytes arrive before the last are sent, and a file that is cut short never looks whole', async () => {
  const { a, begin } = await start({ fileSize: '1KB' });
  const endings = [
    [({ client }) => client.destroy()],
    [({ client }) => client.write('x'.repeat(2000)), 'UPLOAD_TOO_LARGE'],
    [({ client }) => client.end(), 'BAD_REQUEST'],
  ];
  for (const [end, code] of endings) {
    let received = '';
    const closed = gate();
    a.intercept = (incoming) => incoming.on('data', (chunk) => (received += chunk)).on('close', closed.open);
    const upload = begin();
    upload.client.write('first bytes');
    await vi.waitFor(() => expect(received).toContain('first bytes'), 5000);
    end(upload);
    await closed.opened;
    expect(a.incoming.at(-1).complete).toBe(false);
    expect(received).not.toMatch(/--\r\n$/);
    if (code) expect(codes(await upload.answer)).toEqual([code]);
  }
});

test('a subgraph that does not read holds the client back', async () => {
  const { a, begin } = await start({ fileSize: '1GB' });
  a.intercept = () => {};
  const { client } = begin();
  const megabyte = Buffer.alloc(2 ** 20);
  let sent = 0;
  for (; sent < 200; sent++) {
    client.write(megabyte);
    const drained = once(client, 'drain').catch(() => {});
    if (await Promise.race([drained.then(() => false), setTimeout(500, a.incoming.length > 0)])) break;
  }
  expect(sent).toBeLessThan(64);
  client.destroy();
});

test('a subgraph may answer early, and the next field still gets its file', async () => {
  const { a, send } = await start();
  a.intercept = (_, response) => response.end('{"errors":[{"message":"No"}]}');
  expect(await send(TWO, XY, { x: randomBytes(8_000_000), y: '2' })).toMatchObject({
    data: { a: null, b: ['y.png 2'] },
    errors: [{ message: 'No' }],
  });
});
