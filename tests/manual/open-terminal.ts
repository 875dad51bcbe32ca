import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, vi } from 'vitest';
import { freePort } from '../../scripts/free-port.ts';
import {
  checkout,
  postQuery,
  runIn,
  scratchFolder,
  shellEnvironment,
  startJob,
} from '../support/child-process.ts';

const SERVICES = ['users', 'products', 'orders', 'reviews'];
/** The ports that the manual gives to gateways, the registry, the admin port and a webhook. */
const PORTS = ['4000', '4100', '4200', '8080', '8081', '9000'];
const PORT = /(?<=127\.0\.0\.1:|-port )\d+/g;

/** A shell in a copy of the shop's schemas and settings. It keeps variables from one command to the next. */
export async function openTerminal(urls: Record<string, string>) {
  const folder = scratchFolder();
  const read = (path: string): string => readFileSync(join(folder, path), 'utf8');
  function write(path: string, text: string): void {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text, { mode: 0o755 });
  }
  const schemas = SERVICES.map((name) => `services/${name}/schema.graphql`);
  for (const path of ['supergraph.yaml', 'gateway.yaml', 'services/examples.graphql', ...schemas])
    cpSync(join(checkout, path), join(folder, path));
  write('.bin/weft', `#!/bin/sh\nexec '${process.execPath}' '${checkout}dist/gateway/cli/main.js' "$@"\n`);

  const ports = new Map(SERVICES.map((name, index) => [String(4001 + index), new URL(urls[name]).port]));
  for (const port of PORTS) ports.set(port, String(await freePort()));
  let env: NodeJS.ProcessEnv = {
    ...Object.fromEntries(SERVICES.map((name) => [`${name.toUpperCase()}_URL`, urls[name]])),
    JWKS_URL: new URL('/.well-known/jwks.json', urls.users).href,
    HOME: folder,
    PATH: `${folder}/.bin:${shellEnvironment.PATH}`,
  };
  const servers = new Map<string, ReturnType<typeof startJob>>();

  /** Keeps a command to this test's own ports on loopback. */
  function localise(command: string): string {
    if (/:\/\/(?!127\.0\.0\.1:\d)/.test(command)) throw new Error(`It names another host: ${command}`);
    return command
      .replace('npx weft', 'weft')
      .replace('--host 0.0.0.0', '--host 127.0.0.1')
      .replace(/^curl/, 'curl --fail-with-body --silent')
      .replaceAll(PORT, (port) => ports.get(port) ?? expect.fail(`Add ${port} to PORTS, for: ${command}`));
  }

  async function serve(written: string): Promise<void> {
    const isRegistry = written.includes('weft registry');
    const command = written.includes('--port') ? written : `${written} --port ${isRegistry ? 4100 : 4000}`;
    const [port] = /(?<=--port )\d+/.exec(command);
    // The reader would press Ctrl-C first.
    servers.get(port)?.signalGroup('SIGINT');
    await servers.get(port)?.closed;
    const server = startJob(['bash', '-c', localise(command)], { cwd: folder, env });
    servers.set(port, server);
    const settled = () =>
      expect(server.child.exitCode !== null || server.output().includes('Serving')).toBe(true);
    await vi.waitFor(settled, 120_000);
    expect(server.output()).toContain('Serving');
    if (isRegistry) return;
    const answer = await postQuery(
      `http://127.0.0.1:${ports.get(port)}/graphql`,
      '{ user(id: "maya") { name } }',
    );
    expect(answer).toEqual({ data: { user: { name: 'Maya Okafor' } } });
  }

  /** Gives the command's stdout, and rejects if it fails. A server is left running once it answers. */
  async function run(command: string): Promise<string> {
    if (/weft (serve|dev|registry)\b/.test(command)) return serve(command.replace(/ &$/, '')).then(() => '');
    const script = `set -aeo pipefail\n${localise(command)}\nnode -p 'JSON.stringify(process.env)' > .env.json`;
    const stdout = await runIn(folder, ['bash', '-c', script], env);
    env = JSON.parse(read('.env.json'));
    return stdout;
  }

  return { run, read, write };
}
