import { setTimeout as sleep } from 'node:timers/promises';

/** How often a file is looked at. */
export const FILE_MILLISECONDS = 200;

/** Runs a check again and again until the signal aborts. A failure that persists is reported once. */
export async function repeat(
  check: () => Promise<void>,
  report: (message: string) => void,
  milliseconds: number,
  signal: AbortSignal,
): Promise<void> {
  let lastFailure: string | undefined;
  while (await sleep(milliseconds, true, { signal }).catch(() => false)) {
    try {
      await check();
      lastFailure = undefined;
    } catch (error) {
      const message = (error as Error).message.trimEnd();
      if (message !== lastFailure && !signal.aborted) report(message);
      lastFailure = message;
    }
  }
}
