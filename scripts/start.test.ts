import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  checkout,
  postQuery,
  scratchFolder,
  shellEnvironment,
  startJob,
} from '../tests/support/child-process.ts';

// --ignore-scripts leaves out the build, which must not run under the other tests' feet.
const npmStart = (variables) =>
  startJob(['npm', 'start', '--silent', '--ignore-scripts'], {
    cwd: checkout,
    env: { ...shellEnvironment, DATABASE_URL: '', ...variables },
  });

async function openShop(dataDir) {
  const job = npmStart({ PORT: '0', DATA_DIR: dataDir });
  await vi.waitFor(() => expect(job.output()).toContain('Ctrl-C'), { timeout: 100_000, interval: 200 });
  const [, url, body] = /curl (\S+).*-d '(.*)'/s.exec(job.output());
  return { ...job, url, example: JSON.parse(body).query };
}

test('the printed query works, and stopping leaves no process and loses no data', {
  timeout: 240_000,
}, async () => {
  const dataDir = scratchFolder();
  const credentials = 'email: "ada@example.org", password: "a long password"';

  const first = await openShop(dataDir);
  const answer = await postQuery(first.url, first.example);
  expect(answer.errors).toBeUndefined();
  expect(answer.data.products.nodes).toHaveLength(2);
  await postQuery(first.url, `mutation { signUp(input: { ${credentials}, name: "Ada" }) { token } }`);
  first.signalGroup('SIGINT');
  await first.closed;

  const second = await openShop(dataDir);
  expect(await postQuery(second.url, `mutation { signIn(${credentials}) { user { name } } }`)).toEqual({
    data: { signIn: { user: { name: 'Ada' } } },
  });
  // A process manager signals npm alone.
  second.child.kill('SIGTERM');
  await second.closed;
  await expect(fetch(second.url)).rejects.toThrow();
});

test('a taken port gets one line that names it', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  const { port } = server.address();
  const job = npmStart({ PORT: String(port) });
  expect(await job.closed).toBe(1);
  expect(job.output()).toBe(
    `Port ${port} is in use. Set PORT to the first of five free ports, or to 0 for any.\n`,
  );
});

test('the gateway stops when the shop is killed', { timeout: 120_000 }, async () => {
  const job = startJob(['node', 'dist/scripts/start.js'], {
    cwd: checkout,
    env: { ...shellEnvironment, DATABASE_URL: '', PORT: '0', DATA_DIR: scratchFolder() },
  });
  await vi.waitFor(() => expect(job.output()).toContain('Ctrl-C'), { timeout: 100_000, interval: 200 });
  job.child.kill('SIGKILL');
  await job.closed;
  await expect(fetch(/curl (\S+)/.exec(job.output())[1])).rejects.toThrow();
});
