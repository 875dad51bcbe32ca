import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import { refuseUpgrade, type Upgrade } from './accept-sockets.ts';
import type { Handler } from './create-handler.ts';
import { listen } from './listen.ts';
import { ServerRequest } from './server-request.ts';

export interface RunningServer {
  url: string;
  /** Takes no more connections, and gives the requests in flight this many milliseconds. */
  drain(timeout: number): Promise<void>;
}

// Longer than the idle timeout of common load balancers, so that they close a connection before the gateway does.
const KEEP_ALIVE_MILLISECONDS = 75_000;
// For a whole request, with its files.
const UPLOAD_MILLISECONDS = 300_000;
const SWEEP_MILLISECONDS = 50;

export async function startServer(
  handler: Handler,
  upgrade: Upgrade,
  port: number,
  host: string,
  sendTime: number,
): Promise<RunningServer> {
  let isDraining = false;
  const options = {
    keepAliveTimeout: KEEP_ALIVE_MILLISECONDS,
    headersTimeout: sendTime,
    requestTimeout: Math.max(UPLOAD_MILLISECONDS, 2 * sendTime),
    connectionsCheckingInterval: Math.min(sendTime, 1000),
    IncomingMessage: ServerRequest,
  };
  const server = createServer(options, (request, response) => {
    if (isDraining) response.setHeader('connection', 'close');
    const path = request.url === '/graphql' ? request.url : request.url?.split('?', 1)[0];
    if (path === '/graphql' || path === '/graphql/') handler(request, response);
    else if (path === '/health/live') sendJson(response, 200, { status: 'live' });
    else if (path === '/health/ready')
      sendJson(response, isDraining ? 503 : 200, { status: isDraining ? 'draining' : 'ready' });
    else sendJson(response, 404, { errors: [{ message: 'Not found. GraphQL is at /graphql.' }] });
  });
  server.on('upgrade', (request, socket, head) => {
    if (/^\/graphql\/?(\?|$)/.test(request.url ?? '')) upgrade(request, socket, head);
    else refuseUpgrade(socket, 404, 'Not found. GraphQL is at /graphql.');
  });
  const origin = await listen(server, port, host);

  return {
    url: `${origin}/graphql`,
    async drain(timeout) {
      isDraining = true;
      // `close` ends only the connections that are idle at that moment.
      const sweep = setInterval(() => server.closeIdleConnections(), SWEEP_MILLISECONDS);
      const deadline = setTimeout(() => server.closeAllConnections(), timeout);
      await once(server.close(), 'close');
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}

function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, {
    'content-type': 'application/json; charset=utf-8',
    'cache-control': 'no-store',
  });
  response.end(JSON.stringify(body));
}
