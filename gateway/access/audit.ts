import type { Logger } from 'pino';
import type { Caller } from '../upstream/subgraph.ts';

/** Records a denial. It names the caller, and never a token, a key or a variable. */
export function audit(logger: Logger, caller: Caller, code: string, message: string, extra?: object): void {
  const { requestId, address = caller.peer, identity } = caller;
  logger.warn(
    { audit: code, requestId, address, subject: identity?.subject, client: identity?.client, ...extra },
    message,
  );
}
