import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { CamelCasePlugin } from 'kysely';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { createDatabase } from '../../tests/support/postgres.ts';
import {
  createProduct,
  demoToken,
  entity,
  orderOf,
  placeOrder,
  shopClient,
  stockOf,
} from '../../tests/support/shop-client.ts';
import { spawnService } from '../../tests/support/shop-process.ts';
import { createLogger } from '../kit/create-logger.ts';
import { openDatabase } from '../kit/database/open-database.ts';
import { openTokenIssuer } from '../users/open-token-issuer.ts';

const DATABASE_URL = await createDatabase();
const users = await spawnService('users', { DATABASE_URL });
afterAll(() => users.stop());
const env = { DATABASE_URL, JWKS_URL: new URL('/.well-known/jwks.json', users.url).href };
// Two replicas that start together also race to migrate and seed.
const replicas = await Promise.all([spawnService('products', env), spawnService('products', env)]);
afterAll(() => Promise.all(replicas.map((replica) => replica.stop())));

const admin = shopClient(replicas[0].url, await demoToken(users.url, 'admin'));
const maya = await demoToken(users.url, 'maya');
const unitsSold = async (url, id) =>
  (await shopClient(url).get(entity('Product', id, 'unitsSold')))[0].unitsSold;

async function startOrders(PRODUCTS_URL, more = {}) {
  const orders = await spawnService('orders', { ...env, PRODUCTS_URL, ...more });
  onTestFinished(() => orders.stop());
  return orders;
}

/** Signs the tokens directly, which spares a hundred password hashes. */
async function buyerTokens(count) {
  const database = await openDatabase(DATABASE_URL, '', createLogger('silent'));
  const issuer = await openTokenIssuer(database.withSchema('users').withPlugin(new CamelCasePlugin()));
  await database.destroy();
  const issue = async (_, index) => (await issuer.issue({ id: `buyer-${index}`, role: 'CUSTOMER' })).token;
  return Promise.all(Array.from({ length: count }, issue));
}

/** Places an order through a proxy that lets the reservation commit, and kills orders in place of answering it. */
async function killAfterReserving(request, more) {
  const proxy = createServer(async (incoming, response) => {
    const headers = { authorization: incoming.headers.authorization };
    await fetch(new URL(incoming.url, replicas[0].url), {
      method: 'POST',
      headers,
      body: await text(incoming),
    });
    await doomed.stop('SIGKILL');
    response.destroy();
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const doomed = await startOrders(`http://127.0.0.1:${proxy.address().port}/graphql`, more);
  await expect(shopClient(doomed.url, maya).send(placeOrder, request)).rejects.toThrow('fetch failed');
}

test('a hundred buyers racing for ten units, over two replicas of each service, get exactly ten', async () => {
  const orders = await Promise.all(replicas.map((replica) => startOrders(replica.url)));
  const [scarce, plenty] = [await createProduct(admin, 10), await createProduct(admin, 500)];
  const codes = await Promise.all(
    (await buyerTokens(100)).map((token, index) => {
      // Baskets in both orders would deadlock if rows were locked as listed.
      const basket = index % 4 < 2 ? { [scarce]: 1, [plenty]: 1 } : { [plenty]: 1, [scarce]: 1 };
      return shopClient(orders[index % 2].url, token).code(placeOrder, orderOf(basket));
    }),
  );
  expect(codes.sort()).toEqual([...Array(90).fill('OUT_OF_STOCK'), ...Array(10).fill(undefined)]);
  expect([await stockOf(admin, scarce), await stockOf(admin, plenty)]).toEqual([0, 490]);
  expect(await unitsSold(orders[0].url, scarce)).toBe(10);

  const request = orderOf({ [plenty]: 1 });
  const retry = (_, index) => shopClient(orders[index % 2].url, maya).get(placeOrder, request);
  const retries = await Promise.all(Array.from({ length: 20 }, retry));
  expect(new Set(retries.map((order) => order.id)).size).toBe(1);
  expect(await stockOf(admin, plenty)).toBe(489);
});

test('a kill between reserving and recording leaks no stock', async () => {
  const product = await createProduct(admin, 10);
  await killAfterReserving(orderOf({ [product]: 4 }), { CHECKOUT_TIMEOUT_MS: '2000' });
  expect(await stockOf(admin, product)).toBe(6);

  const orders = await startOrders(replicas[0].url, { CHECKOUT_TIMEOUT_MS: '200' });
  await expect.poll(() => stockOf(admin, product), { timeout: 30_000, interval: 100 }).toBe(10);
  expect(await unitsSold(orders.url, product)).toBe(0);
});

test('a retry after that kill finishes the order with the stock it already holds', async () => {
  const product = await createProduct(admin, 4);
  const request = orderOf({ [product]: 4 });
  await killAfterReserving(request);
  expect(await stockOf(admin, product)).toBe(0);

  const orders = await startOrders(replicas[0].url);
  expect((await shopClient(orders.url, maya).get(placeOrder, request)).status).toBe('PLACED');
  expect([await stockOf(admin, product), await unitsSold(orders.url, product)]).toEqual([0, 4]);
});
