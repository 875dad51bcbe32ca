import type { Link, LinkListener } from './link.ts';
import { SubgraphSocket } from './subgraph-socket.ts';

/**
 * Subscriptions with the same headers travel on one WebSocket. A subgraph may close it for the fault of one, without
 * saying which. They then come back on separate lanes, again and again, until the one at fault is alone.
 */
export function linkBySocket(): Link {
  const sockets = new Map<string, SubgraphSocket>();
  const lanes = new WeakMap<LinkListener, number>();
  let lastLane = 0;

  function separate(suspects: LinkListener[]): void {
    const middle = (suspects.length - 1) >> 1;
    // The newest is the likeliest, and so goes alone at once.
    for (const group of [suspects.slice(0, middle), suspects.slice(middle, -1), suspects.slice(-1)]) {
      lastLane++;
      for (const listener of group) lanes.set(listener, lastLane);
    }
  }

  function reunite(listeners: LinkListener[]): void {
    for (const listener of listeners) lanes.delete(listener);
  }

  return (url, request, listener) => {
    const key = JSON.stringify([request.route.id, url, request.headers, lanes.get(listener)]);
    const socket =
      sockets.get(key) ??
      new SubgraphSocket(url, request, { onGone: () => sockets.delete(key), separate, reunite });
    sockets.set(key, socket);
    return socket.subscribe(request.body, listener);
  };
}
