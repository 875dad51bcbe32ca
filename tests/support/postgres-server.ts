import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { TestProject } from 'vitest/node';
import { freePort } from '../../scripts/free-port.ts';

declare module 'vitest' {
  interface ProvidedContext {
    postgresUrl: string;
  }
}

// Debian, Red Hat and Homebrew keep the server's programs off the PATH, in a folder for each version.
const INSTALL_ROOTS = ['/usr/lib/postgresql', '/usr', '/opt/homebrew/opt', '/usr/local/opt'];
const VERSION_FOLDER = /^(pgsql-|postgresql@)?\d+$/;

/** Vitest's global set-up: one throwaway PostgreSQL server for the whole run. */
export default async function postgresServer(project: TestProject): Promise<() => Promise<void>> {
  const binaries = findBinaries();
  const folder = mkdtempSync(join(tmpdir(), 'weft-postgres-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  const owner = unprivilegedOwner();
  if (owner) chownSync(folder, owner.uid, owner.gid);
  const options = { ...owner, cwd: folder, env: { ...process.env, LC_ALL: 'C' } };

  const password = randomUUID();
  writeFileSync(join(folder, 'password'), password);
  const init = '-D data -U postgres --pwfile password -A scram-sha-256 -E UTF8 --no-sync'.split(' ');
  execFileSync(join(binaries, 'initdb'), init, { ...options, stdio: 'pipe' });

  const port = await freePort();
  const settings = [
    'listen_addresses=127.0.0.1',
    'unix_socket_directories=',
    'fsync=off',
    'max_connections=300',
  ];
  const server = spawn(
    join(binaries, 'postgres'),
    ['-D', 'data', '-p', String(port), ...settings.flatMap((setting) => ['-c', setting])],
    { ...options, stdio: ['ignore', 'ignore', 'pipe'] },
  );
  const exited = once(server, 'exit');
  process.prependOnceListener('exit', () => server.kill('SIGQUIT'));
  let log = '';
  server.stderr.on('data', (chunk) => {
    log = (log + chunk).slice(-4000);
  });

  const url = `postgres://postgres:${password}@127.0.0.1:${port}/postgres`;
  const deadline = Date.now() + 60_000;
  while (!(await acceptsConnections(url))) {
    if (server.exitCode !== null || Date.now() > deadline)
      throw new Error(`PostgreSQL did not start:\n${log}`);
    await sleep(50);
  }
  project.provide('postgresUrl', url);

  return async () => {
    server.kill('SIGINT');
    await exited;
  };
}

function findBinaries(): string {
  const chosen = process.env.POSTGRES_BIN;
  const folders = chosen ? [chosen] : [...(process.env.PATH ?? '').split(delimiter), ...versionFolders()];
  const found = folders.find((folder) =>
    ['initdb', 'postgres'].every((name) => existsSync(join(folder, name))),
  );
  if (found) return found;
  throw new Error(
    `The stack tests need PostgreSQL's initdb and postgres, which are not in ${chosen ?? 'the usual places'}. ` +
      'Install the server (apt-get install postgresql, brew install postgresql@17) or set POSTGRES_BIN to their folder.',
  );
}

function versionFolders(): string[] {
  return INSTALL_ROOTS.filter((root) => existsSync(root)).flatMap((root) =>
    readdirSync(root)
      .filter((name) => VERSION_FOLDER.test(name))
      .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
      .map((name) => join(root, name, 'bin')),
  );
}

/** PostgreSQL refuses to run as root. */
function unprivilegedOwner(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

async function acceptsConnections(url: string): Promise<boolean> {
  const client = new pg.Client(url);
  try {
    await client.connect();
    return true;
  } catch {
    return false;
  } finally {
    await client.end();
  }
}
