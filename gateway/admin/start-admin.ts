import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import { RequestError } from '../operation/request-error.ts';
import type { CurrentGraph } from '../supergraph/current-graph.ts';
import { openServer, type RunningServer } from '../transport/open-server.ts';
import { sendJson } from '../transport/send-json.ts';
import type { AdminRoute } from './admin-route.ts';
import { requireToken } from './require-token.ts';
import { ROUTES } from './routes.ts';

/** The admin port. Its host is read once, and its token for each request, so a reload can change the token. */
export function startAdmin(current: CurrentGraph, port: number, logger: Logger): Promise<RunningServer> {
  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const route = findRoute(request);
    const lease = current.acquire();
    if (!lease) throw RequestError.of('SERVICE_UNAVAILABLE', 'The gateway is closed.', 503);
    try {
      if (route.needsToken) requireToken(request, lease.graph.settings.admin.token);
      await route.answer({ request, response, graph: lease.graph, logger });
    } finally {
      await lease.release();
    }
  }

  function refuse(response: ServerResponse, err: unknown): void {
    if (!(err instanceof RequestError)) logger.error({ err }, 'An admin request failed');
    if (response.headersSent) return void response.end();
    const { status, errors, headers } =
      err instanceof RequestError ? err : RequestError.of('INTERNAL_SERVER_ERROR', 'Internal error.', 500);
    sendJson(response, status ?? 400, { errors }, headers);
  }

  const { admin, limits } = current.graph.settings;
  return openServer(
    { request: (request, response) => answer(request, response).catch((error) => refuse(response, error)) },
    port,
    admin.host,
    limits.sendTime,
  );
}

function findRoute({ url = '', method }: IncomingMessage): AdminRoute {
  const [path] = url.split('?', 1);
  const routes = ROUTES.filter((route) => route.path === path);
  const route = routes.find((route) => route.method === method);
  if (route) return route;
  const allow = routes.map((route) => route.method).join(', ');
  if (allow) throw RequestError.of('METHOD_NOT_ALLOWED', `${path} takes ${allow}.`, 405, { allow });
  const known = ROUTES.map((route) => `${route.method} ${route.path}`).join(', ');
  throw RequestError.of('NOT_FOUND', `Not found. The admin port serves ${known}.`, 404);
}
