import { Kysely, PostgresDialect, type PostgresPool } from 'kysely';
import type { Logger } from 'pino';
import { WeftError } from '../config/weft-error.ts';

/** Opens PostgreSQL if there is a URL, and otherwise PGlite in `folder`. */
export async function openDatabase(
  url: string | undefined,
  folder: string,
  logger: Logger,
): Promise<Kysely<unknown>> {
  const pool = url
    ? await openPostgres(url, logger)
    : await (await import('./open-pglite.ts')).openPglite(folder);
  return new Kysely({ dialect: new PostgresDialect({ pool }) });
}

async function openPostgres(connectionString: string, logger: Logger): Promise<PostgresPool> {
  const { Pool } = await import('pg');
  const pool = new Pool({ connectionString, connectionTimeoutMillis: 10_000 });
  // A lost connection is an 'error' event, on the pool while idle and on the client while lent. Unheard, it ends the process.
  pool.on('error', (error) => logger.warn(`An idle database connection was lost: ${error.message}`));
  pool.on('connect', (client) => client.on('error', (error) => logger.debug(error.message)));
  try {
    await pool.query('select 1');
    return pool;
  } catch (error) {
    await pool.end();
    const { message, code } = error as NodeJS.ErrnoException;
    throw new WeftError(`Cannot connect to the database: ${message || code}`);
  }
}
