import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import type { Connections } from './database.ts';
import { listenToPglite } from './listen-to-pglite.ts';
import { lockFolder } from './lock-folder.ts';
import { pglitePool } from './pglite-pool.ts';

export async function openPglite(folder: string): Promise<Connections> {
  const unlock = lockFolder(folder);
  try {
    const pglite = await openOrCreate(folder);
    const pool = pglitePool(pglite);
    return {
      pool: { connect: pool.connect, end: () => pool.end().finally(unlock) },
      listen: listenToPglite(pglite, pool),
    };
  } catch (error) {
    unlock();
    throw error;
  }
}

async function openOrCreate(folder: string): Promise<PGlite> {
  const files = resolve(folder, 'pgdata');
  // A first start that was killed halfway leaves files that hold no data and cannot be opened.
  const unfinished = join(folder, 'creating');
  if (existsSync(unfinished)) rmSync(files, { recursive: true, force: true });
  if (!existsSync(files)) writeFileSync(unfinished, '');
  const pglite = await PGlite.create(files);
  rmSync(unfinished, { force: true });
  return pglite;
}
