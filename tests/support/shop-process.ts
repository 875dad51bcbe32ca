import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

/** Starts one built service on a free port. Rejects with what it printed if it ends before it listens. */
export async function spawnService(name: string, env: Record<string, string>) {
  const child = spawn(process.execPath, [`dist/services/${name}/main.js`], {
    env: { PORT: '0', ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const closed = once(child, 'close');
  const printed: string[] = [];
  const url = await new Promise<string>((resolve, reject) => {
    createInterface(child.stderr).on('line', (line) => {
      printed.push(line);
      if (line.includes('"msg":"listening"')) resolve(JSON.parse(line).url);
    });
    closed.then(([code]) => reject(new Error(`exit ${code}: ${printed.join('\n')}`)));
  });
  return {
    url,
    /** Gives the exit code, or null if the signal ended the process. */
    async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
      child.kill(signal);
      return (await closed)[0];
    },
  };
}
