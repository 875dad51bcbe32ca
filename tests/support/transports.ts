import { once } from 'node:events';
import { WebSocket } from 'ws';

const post = (url, body, headers) =>
  fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });

/** The first result in a stream. A refusal may come as plain JSON instead. */
async function firstResult(response: Response, pattern: RegExp) {
  if (response.headers.get('content-type').includes('json')) return response.json();
  let text = '';
  for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    const match = pattern.exec(text);
    if (match) return JSON.parse(match[1]);
  }
  throw new Error(`The stream ended with no result: ${text}`);
}

/**
 * Each is `send(url, { query, variables, ... }, headers?)`, and gives the first result as `{ data, errors }`.
 * `batch` needs `batching.enabled`, and `GET` carries no mutation and at most 16 KB.
 */
export const transports = {
  POST: async (url, request, headers = {}) => (await post(url, request, headers)).json(),

  async GET(url, request, headers = {}) {
    const search = new URLSearchParams();
    for (const [name, value] of Object.entries(request)) {
      if (value !== undefined) search.set(name, typeof value === 'string' ? value : JSON.stringify(value));
    }
    return (
      await fetch(`${url}?${search}`, { headers: { 'apollo-require-preflight': 'true', ...headers } })
    ).json();
  },

  async batch(url, request, headers = {}) {
    const answer = await (await post(url, [request], headers)).json();
    return Array.isArray(answer) ? answer[0] : answer;
  },

  /** The headers go in the handshake. A closed socket gives an error with `extensions.closeCode`. */
  async WebSocket(url, request, headers = {}) {
    const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws', { headers });
    await once(socket, 'open');
    socket.send('{"type":"connection_init"}');
    return new Promise((resolve, reject) => {
      socket.on('error', reject);
      socket.on('close', (closeCode, reason) =>
        resolve({ errors: [{ message: String(reason), extensions: { closeCode } }] }),
      );
      socket.on('message', (text) => {
        const { type, payload } = JSON.parse(String(text));
        if (type === 'next') resolve(payload);
        else if (type === 'error') resolve({ errors: payload });
        else if (type === 'connection_ack')
          socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: request }));
      });
    }).finally(() => socket.terminate());
  },

  SSE: async (url, request, headers = {}) =>
    firstResult(await post(url, request, { accept: 'text/event-stream', ...headers }), /^data: (.+)\n/m),

  async multipart(url, request, headers = {}) {
    const accept = 'multipart/mixed;subscriptionSpec=1.0, multipart/mixed;deferSpec=20220824';
    const result = await firstResult(await post(url, request, { accept, ...headers }), /^(\{".+)\r\n--/m);
    return 'payload' in result ? (result.payload ?? { errors: result.errors }) : result;
  },
};
