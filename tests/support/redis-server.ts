import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';

/** A real redis-server that keeps nothing on disk. After `stop`, `start` brings an empty one up on the same port. */
export async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  let running: ChildProcess | undefined;

  async function start(): Promise<void> {
    if (running) return;
    const args = [
      '--port',
      `${port}`,
      '--bind',
      '127.0.0.1',
      '--save',
      '',
      '--dbfilename',
      `weft-${port}.rdb`,
    ];
    const child = spawn('redis-server', args, { cwd: tmpdir() });
    running = child;
    let output = '';
    await new Promise<void>((resolve, reject) => {
      child.on('error', reject).on('exit', () => reject(new Error(`redis-server ended: ${output}`)));
      child.stdout.on('data', (text) => {
        output += text;
        if (output.includes('Ready to accept connections')) resolve();
      });
    });
  }

  async function stop(): Promise<void> {
    const child = running;
    running = undefined;
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }

  await start();
  return {
    url: `redis://127.0.0.1:${port}`,
    start,
    stop,
    /** It keeps its connections open and answers nothing, until `thaw`. */
    freeze: () => void running?.kill('SIGSTOP'),
    thaw: () => void running?.kill('SIGCONT'),
  };
}
