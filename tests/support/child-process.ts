import { execFile, type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));

/** The environment of a user's shell: without what the test runner and the outer `npm run` added. */
export const shellEnvironment = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|NODE_ENV$|VITEST)/.test(name)),
  ),
  PATH: process.env.PATH?.replaceAll(/[^:]*node_modules\/\.bin:/g, ''),
};

/** A folder that is removed after the test. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'weft-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Runs a command to its end and gives its stdout. Rejects with all its output if it fails. */
export async function runIn(
  cwd: string,
  [program, ...args]: string[],
  env: NodeJS.ProcessEnv = shellEnvironment,
) {
  const { stdout } = await promisify(execFile)(program, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** Starts a command in a process group of its own, as a terminal does. The group ends with the test. */
export function startJob([program, ...args]: string[], options: SpawnOptions) {
  const child = spawn(program, args, { env: shellEnvironment, ...options, detached: true, stdio: 'pipe' });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output += chunk;
    });
  }
  let running = true;
  // 'close' waits for every process that inherited the pipes, so it shows that none is left behind.
  const closed = once(child, 'close').then(([status]) => {
    running = false;
    return status as number | null;
  });
  const signalGroup = (signal: NodeJS.Signals) => process.kill(-(child.pid as number), signal);
  onTestFinished(async () => {
    if (running) signalGroup('SIGKILL');
    await closed;
  });
  return { child, closed, signalGroup, output: () => output };
}

export async function postQuery(url: string, query: string, token?: string) {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify({ query }) });
  return response.json();
}
