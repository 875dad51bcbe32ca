import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 90_000;

/** Resolves once the child answers GraphQL at the URL; rejects if it exits first or takes too long. */
export async function waitUntilServing(url: string, child: ChildProcess): Promise<void> {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const probe = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{"query":"{__typename}"}',
  };
  while (child.exitCode === null && child.signalCode === null) {
    const response = await fetch(url, { ...probe, signal }).catch(() => undefined);
    await response?.body?.cancel();
    if (response?.ok) return;
    if (signal.aborted) throw new Error(`${url} did not answer within ${PATIENCE_MS / 1000} s.`);
    await sleep(100);
  }
  throw new Error(
    `The server for ${url} exited with ${child.exitCode ?? child.signalCode} before it answered.`,
  );
}
