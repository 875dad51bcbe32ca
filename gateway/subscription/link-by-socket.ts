import type { Link } from './link.ts';
import { SubgraphSocket } from './subgraph-socket.ts';

/** Subscriptions with the same headers travel on one WebSocket. */
export function linkBySocket(): Link {
  const sockets = new Map<string, SubgraphSocket>();
  return (url, request, listener) => {
    const key = JSON.stringify([request.route.id, url, request.headers]);
    const socket = sockets.get(key) ?? new SubgraphSocket(url, request, () => sockets.delete(key));
    sockets.set(key, socket);
    return socket.subscribe(request.body, listener);
  };
}
