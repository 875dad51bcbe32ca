import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { pino } from 'pino';
import { loadGatewayConfig } from '../../gateway/config/load-gateway-config.ts';
import { createGateway } from '../../gateway/index.ts';

/** A gateway in front of a running shop, from the repository's own supergraph.yaml and gateway.yaml. */
export async function startShopGateway(urls: Record<string, string>) {
  const env = Object.fromEntries(
    Object.entries(urls).map(([name, url]) => [`${name.toUpperCase()}_URL`, url]),
  );
  env.JWKS_URL = new URL('/.well-known/jwks.json', urls.users).href;
  const composed = await promisify(execFile)(process.execPath, ['dist/gateway/cli/main.js', 'compose'], {
    env,
  });
  const gateway = await createGateway({
    supergraph: composed.stdout,
    config: (await loadGatewayConfig('gateway.yaml', { env })).input,
    logger: pino({ level: 'silent' }),
  });
  return { url: await gateway.listen({ port: 0 }), close: () => gateway.close() };
}
