import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { freePort } from '../free-port.ts';
import { waitUntilServing } from '../wait-until-serving.ts';
import type { Contender, Launch } from './contenders.ts';
import { cpuMicroseconds } from './machine.ts';

export interface RunningGateway {
  name: string;
  origin: string;
  cpuMicroseconds(): number;
  stop(): Promise<void>;
}

export async function launchContender(
  { name, command }: Contender,
  launch: Omit<Launch, 'port'>,
  prefix: string[],
): Promise<RunningGateway> {
  const port = await freePort();
  const [program = '', ...args] = [...prefix, ...command({ ...launch, port })];
  const child = spawn(program, args, {
    // Nothing else is inherited: a vendor's key in the user's shell must not turn reporting on.
    env: {
      PATH: process.env.PATH,
      NODE_ENV: 'production',
      DO_NOT_TRACK: '1',
      APOLLO_TELEMETRY_DISABLED: '1',
    },
    stdio: ['ignore', process.stderr, process.stderr],
  });
  process.once('exit', () => child.kill('SIGKILL'));
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const origin = `http://127.0.0.1:${port}`;
  await waitUntilServing(`${origin}/graphql`, child);
  return {
    name,
    origin,
    cpuMicroseconds: () => cpuMicroseconds(child.pid as number),
    async stop() {
      child.kill('SIGTERM');
      await exited;
    },
  };
}
