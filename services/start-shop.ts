import { join } from 'node:path';
import { createLogger } from './kit/create-logger.ts';
import { openDatabase } from './kit/database/open-database.ts';
import { readSettings } from './kit/read-settings.ts';
import { type Ports, type Shop, startServices } from './start-services.ts';

/** What is left out comes from the environment, as for a service started alone. */
interface ShopOptions {
  dataDir?: string;
  databaseUrl?: string;
  /** 0 picks a free port. */
  ports?: Ports;
}

/** Starts the whole shop in this process, on one database with a schema for each service. */
export async function startShop({ dataDir, databaseUrl, ports = {} }: ShopOptions = {}): Promise<Shop> {
  // HOST and PORT are the gateway's here: only it should be reachable from outside.
  const settings = readSettings({ ...process.env, HOST: undefined, PORT: undefined });
  const logger = createLogger(settings.logLevel);
  const url = databaseUrl ?? (dataDir === undefined ? settings.databaseUrl : undefined);
  const database = await openDatabase(url, join(dataDir ?? settings.dataDir, 'shop'), logger);
  try {
    const { urls, close } = await startServices({ database, settings, logger }, ports);
    let closing: Promise<void> | undefined;
    return { urls, close: () => (closing ??= close().finally(() => database.destroy())) };
  } catch (error) {
    await database.destroy();
    throw error;
  }
}
