import { tracePost } from './request-trace.ts';

const timeoutMs = 5_000;

/** Calls another service. Rejects unless it answers 2xx with JSON in time. */
export async function postJson(
  url: URL | string,
  body: unknown,
  headers: Record<string, string> = {},
): Promise<unknown> {
  const response = await tracePost(new URL(url), (traceHeaders) =>
    fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...traceHeaders, ...headers },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(timeoutMs),
    }),
  );
  if (!response.ok)
    throw new Error(`${new URL(url).pathname} answered ${response.status}: ${await response.text()}`);
  return response.json();
}
