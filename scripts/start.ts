// `npm start`: the shop in this process, and `weft dev` in front of it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { jwksPath } from '../services/kit/read-settings.ts';
import { SetupError } from '../services/kit/setup-error.ts';
import type { Ports, Shop } from '../services/start-services.ts';
import { startShop } from '../services/start-shop.ts';
import { freePort } from './free-port.ts';
import { waitUntilServing } from './wait-until-serving.ts';

const CLI = fileURLToPath(new URL('../gateway/cli/main.js', import.meta.url));
const STOP_WITH_PARENT = new URL('stop-with-parent.js', import.meta.url).href;
const EXAMPLE =
  '{ products(first: 2) { nodes { name price { amount currency } unitsSold ' +
  'reviews(first: 2) { nodes { rating author { name } } } } } }';

// The handlers stay on, so that a second Ctrl-C cannot cut the database off while it closes.
const stop = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stop.abort());
// npm passes a signal on to its shell, which may die of it and leave this process behind.
const parent = process.ppid;
setInterval(() => process.ppid !== parent && stop.abort(), 200).unref();

try {
  const { gateway, ...ports } = await choosePorts(process.env.PORT || '4000');
  console.error('Starting the shop...');
  const shop = await startShop({ ports });
  try {
    if (!stop.signal.aborted) await runGateway(gateway, shop);
  } finally {
    await shop.close();
  }
} catch (error) {
  console.error(error instanceof SetupError ? error.message : error);
  process.exitCode = 1;
}

/** The gateway takes PORT and the services the next four; with 0, each takes any free port. */
async function choosePorts(setting: string): Promise<Ports & { gateway: number }> {
  const first = Number(setting);
  if (!/^\d+$/.test(setting) || first > 65_531) {
    throw new SetupError(`PORT must be a number from 0 to 65531, not "${setting}".`);
  }
  if (first === 0) return { gateway: await freePort(), users: 0, products: 0, orders: 0, reviews: 0 };
  const claim = (port: number): Promise<number> =>
    freePort(port).catch(({ code }: NodeJS.ErrnoException) => {
      const cause = code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${code})`;
      throw new SetupError(
        `Port ${port} ${cause}. Set PORT to the first of five free ports, or to 0 for any.`,
      );
    });
  return {
    gateway: await claim(first),
    users: await claim(first + 1),
    products: await claim(first + 2),
    orders: await claim(first + 3),
    reviews: await claim(first + 4),
  };
}

async function runGateway(port: number, shop: Shop): Promise<void> {
  const urls = Object.entries(shop.urls).map(([name, url]) => [`${name.toUpperCase()}_URL`, url]);
  const gateway = spawn(
    process.execPath,
    ['--import', STOP_WITH_PARENT, CLI, 'dev', '--port', String(port)],
    {
      env: { ...process.env, ...Object.fromEntries(urls), JWKS_URL: new URL(jwksPath, shop.urls.users).href },
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    },
  );
  const exited = once(gateway, 'exit');
  stop.signal.addEventListener('abort', () => gateway.kill());

  const url = `http://127.0.0.1:${port}/graphql`;
  waitUntilServing(url, gateway).then(
    () => console.log(greeting(url)),
    () => gateway.kill(),
  );
  await exited;
  if (!stop.signal.aborted) throw new SetupError('The gateway has stopped, so the shop stops too.');
}

function greeting(url: string): string {
  return `
The shop is open at ${url}. This query reads from all four services:

  curl ${url} -H 'content-type: application/json' \\
    -d '${JSON.stringify({ query: EXAMPLE })}'

Explore it in the console, at ${new URL('/console/', url)}

Press Ctrl-C to stop. Your data is kept.`;
}
