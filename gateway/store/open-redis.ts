import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import type { RedisSettings } from '../config/sections/redis.ts';

export interface RedisConnection {
  /** Resolves once the first attempt to connect is over, however it went. The client adds the prefix to keys. */
  client: Promise<Redis>;
  close(): Promise<void>;
}

const CONNECT_MILLISECONDS = 2000;
const MAX_RETRY_MILLISECONDS = 1000;

/** One client that reconnects by itself. While Redis is down or slow, commands reject instead of waiting. */
export function openRedis(settings: RedisSettings, logger: Logger): RedisConnection {
  const client = connect(settings, logger);
  return { client, close: async () => (await client).disconnect() };
}

async function connect({ url, prefix, timeout }: RedisSettings, logger: Logger): Promise<Redis> {
  const { Redis } = await import('ioredis');
  const client = new Redis(url, {
    keyPrefix: prefix,
    lazyConnect: true,
    enableOfflineQueue: false,
    // A command that was cut off may have run, and must not run twice.
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
    commandTimeout: timeout,
    // Drops a connection that has gone silent, on which unanswered commands would pile up.
    socketTimeout: Math.max(timeout, CONNECT_MILLISECONDS),
    connectTimeout: CONNECT_MILLISECONDS,
    disconnectTimeout: timeout,
    retryStrategy: (attempt) => Math.min(attempt * 50, MAX_RETRY_MILLISECONDS),
  });
  let isDown = false;
  client.on('error', ({ message, code }: NodeJS.ErrnoException) => {
    // Only the message: the error itself may carry the command, with the password.
    if (!isDown) logger.error(`Redis cannot be reached: ${message || code}`);
    isDown = true;
  });
  client.on('ready', () => {
    if (isDown) logger.info('Redis can be reached again');
    isDown = false;
  });
  await client.connect().catch(() => {});
  return client;
}
