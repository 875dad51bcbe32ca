import { createClient } from 'graphql-ws';
import { expect, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';

/** Subscribes at a service or the gateway, and gathers what arrives until the test ends. */
export function subscribeTo(url: string, query: string, { header = '', init = '' } = {}) {
  const client = createClient({
    url: url.replace('http', 'ws'),
    retryAttempts: 0,
    connectionParams: init ? { authorization: `Bearer ${init}` } : undefined,
    webSocketImpl: class extends WebSocket {
      constructor(address: string, protocol: string) {
        super(address, protocol, { headers: header ? { authorization: `Bearer ${header}` } : {} });
      }
    },
  });
  onTestFinished(() => client.terminate());
  const events: unknown[] = [];
  const errors: unknown[] = [];
  const ended = new Promise<unknown[]>((resolve) => {
    client.subscribe(
      { query },
      {
        next(result) {
          if (result.data) events.push(Object.values(result.data)[0]);
          errors.push(...(result.errors ?? []));
        },
        error: (error) => resolve(errors.concat(error)),
        complete: () => resolve(errors),
      },
    );
  });
  return {
    events,
    /** The errors, once the subscription has ended. */
    ended,
    /** The protocol does not confirm a subscription, so this repeats a change until it is heard. */
    until: (change: () => Promise<unknown>, heard = () => events.length > 0) =>
      vi.waitFor(
        async () => {
          if (!heard()) await change();
          expect(errors).toEqual([]);
          expect(heard()).toBe(true);
        },
        { timeout: 15_000, interval: 100 },
      ),
  };
}
