import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { hasOnlyLoopback, loopbackOnlyPrefix } from './machine.ts';
import { parseOptions } from './parse-options.ts';

const options = parseOptions();
// Exiting, unlike dying of the signal, runs the handlers that end child processes.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const isolate = hasOnlyLoopback() ? undefined : loopbackOnlyPrefix();
if (isolate) {
  const [program = '', ...args] = [...isolate, ...process.argv];
  const child = spawn(program, args, { stdio: 'inherit' });
  process.once('exit', () => child.kill());
  const [status] = await once(child, 'exit');
  process.exitCode = status ?? 1;
} else {
  if (!hasOnlyLoopback()) console.error('Running without a network namespace: that needs unshare and ip.');
  try {
    const { runBenchmark } = await import('./run-benchmark.ts');
    console.log(await runBenchmark(options));
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exit(1);
  }
}
