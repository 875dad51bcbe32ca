import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import type { Logger } from 'pino';
import { SetupError } from '../setup-error.ts';
import { HttpError, jsonReply, type Reply, type Routes } from './route.ts';
import type { Sockets } from './serve-subscriptions.ts';

const drainTimeoutMs = 8_000;

export async function serveRoutes(
  routes: Routes,
  { host, port, logger, sockets }: { host: string; port: number; logger: Logger; sockets?: Sockets },
): Promise<{ origin: string; close(): Promise<void> }> {
  const server = createServer(async (request, response) => {
    const { status, body, headers } = await answer(routes, request, logger);
    if (!server.listening) response.setHeader('connection', 'close');
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(body);
    request.resume();
  });
  if (sockets) server.on('upgrade', sockets.upgrade);
  // Longer than clients keep an idle connection, so that none is closed under a mutation.
  server.keepAliveTimeout = 65_000;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new SetupError(
      `Cannot listen on ${host}:${port}: ${code === 'EADDRINUSE' ? 'the port is in use' : message}.`,
    );
  }
  return {
    origin: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close(): Promise<void> {
      const deadline = setTimeout(() => server.closeAllConnections(), drainTimeoutMs);
      await Promise.all([once(server.close(), 'close'), sockets?.close()]);
      clearTimeout(deadline);
    },
  };
}

async function answer(routes: Routes, request: IncomingMessage, logger: Logger): Promise<Reply> {
  try {
    const url = new URL(request.url ?? '/', 'http://localhost');
    const name = `${request.method} ${url.pathname}`;
    const route = routes[name];
    if (!route) throw new HttpError(404, `There is no route ${name}.`);
    return await route(request, url);
  } catch (error) {
    if (error instanceof HttpError) return jsonReply({ errors: [{ message: error.message }] }, error.status);
    logger.error({ err: error }, 'A request failed');
    return jsonReply({ errors: [{ message: 'Internal error.' }] }, 500);
  }
}
