import { createSourceEventStream, type ExecutionArgs, type ExecutionResult, execute } from 'graphql';
import { type Caller, tokenExpired } from '../caller.ts';

const longestTimerMs = 2 ** 31 - 1;

/** Like graphql's `subscribe`, but each event has a context of its own, and the stream fails when the token expires. */
export async function subscribeAs(
  caller: Caller,
  createContext: (caller: Caller) => object,
  args: ExecutionArgs,
): Promise<AsyncIterableIterator<ExecutionResult> | ExecutionResult> {
  const source = await createSourceEventStream({ ...args, contextValue: createContext(caller) });
  if (!(Symbol.asyncIterator in source)) return source;
  const events = source[Symbol.asyncIterator]();
  let expired = false;

  async function end(): Promise<IteratorResult<ExecutionResult>> {
    clearTimeout(expiry);
    await events.return?.();
    return { done: true, value: undefined };
  }

  function expire(): void {
    expired = true;
    void end();
  }

  const expiry =
    caller.expiresAt && setTimeout(expire, Math.min(caller.expiresAt.getTime() - Date.now(), longestTimerMs));
  const results: AsyncIterableIterator<ExecutionResult> = {
    async next() {
      const { done, value } = await events.next().catch(async (error: unknown) => {
        await end();
        throw error;
      });
      if (expired) throw tokenExpired();
      if (done) return end();
      return { value: await execute({ ...args, rootValue: value, contextValue: createContext(caller) }) };
    },
    return: end,
    [Symbol.asyncIterator]: () => results,
  };
  return results;
}
