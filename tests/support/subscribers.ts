import { ApolloClient, HttpLink, InMemoryCache } from '@apollo/client';
import { parse } from 'graphql';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createSocketClient } from 'graphql-ws';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

export function socketClient(url, options = {}) {
  const client = createSocketClient({
    url: url.replace('http', 'ws'),
    webSocketImpl: WebSocket,
    retryAttempts: 0,
    ...options,
  });
  onTestFinished(() => client.terminate());
  return client;
}

/** Gathers what a subscription gives: each event's data, its errors, and whether it has ended. */
function gather(start) {
  const seen = { events: [], errors: [], hasEnded: false, stop: undefined };
  const note = (error) => seen.errors.push(...[error.errors ?? error].flat());
  seen.stop = start({
    next({ data, errors, error = errors }) {
      if (data) seen.events.push(data);
      if (error) note(error);
    },
    error(error) {
      note(error);
      seen.hasEnded = true;
    },
    complete() {
      seen.hasEnded = true;
    },
  });
  onTestFinished(() => seen.stop());
  return seen;
}

export const subscribeWith = (client, query) => gather((sink) => client.subscribe({ query }, sink));

/** The real client of each transport. */
export const subscribers = {
  websocket: (url, query, headers = {}) =>
    subscribeWith(socketClient(url, { connectionParams: headers }), query),
  sse: (url, query, headers = {}) =>
    subscribeWith(createSseClient({ url, headers, retryAttempts: 0 }), query),
  multipart: (uri, query, headers = {}) =>
    gather((sink) => {
      const client = new ApolloClient({ link: new HttpLink({ uri, headers }), cache: new InMemoryCache() });
      const running = client.subscribe({ query: parse(query), fetchPolicy: 'no-cache' }).subscribe(sink);
      return () => running.unsubscribe();
    }),
};
