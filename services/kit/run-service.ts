import { join } from 'node:path';
import { createLogger } from './create-logger.ts';
import { openDatabase } from './database/open-database.ts';
import { readSettings, type ServiceName } from './read-settings.ts';
import type { StartService } from './service.ts';
import { SetupError } from './setup-error.ts';

/** Runs one service as this process, from its environment, until SIGTERM or SIGINT. */
export async function runService(name: ServiceName, start: StartService): Promise<void> {
  const stopRequested = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  try {
    const settings = readSettings(process.env);
    const logger = createLogger(settings.logLevel).child({ service: name });
    const database = await openDatabase(settings.databaseUrl, join(settings.dataDir, name), logger);
    try {
      const service = await start({ database, settings, logger, isAlone: true });
      logger.info({ url: service.url }, 'listening');
      await stopRequested;
      await service.close();
    } finally {
      await database.destroy();
    }
  } catch (error) {
    console.error(error instanceof SetupError ? `${name}: ${error.message}` : error);
    process.exitCode = 1;
  }
}
