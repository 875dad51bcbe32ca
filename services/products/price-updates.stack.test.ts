import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { createDatabase } from '../../tests/support/postgres.ts';
import { demoToken, shopClient } from '../../tests/support/shop-client.ts';
import { spawnService } from '../../tests/support/shop-process.ts';
import { subscribeTo } from '../../tests/support/shop-subscriber.ts';

test('a change on one replica is heard on another, also after its listener is cut off', {
  timeout: 90_000,
}, async () => {
  const DATABASE_URL = await createDatabase();
  const users = await spawnService('users', { DATABASE_URL });
  onTestFinished(() => users.stop());
  const env = { DATABASE_URL, JWKS_URL: new URL('/.well-known/jwks.json', users.url).href };
  const [writer, reader] = await Promise.all([spawnService('products', env), spawnService('products', env)]);
  onTestFinished(() => Promise.all([writer.stop(), reader.stop()]));
  const admin = shopClient(writer.url, await demoToken(users.url, 'admin'));
  let amount = 0;
  const raise = () =>
    admin.get(
      `mutation { updateProduct(id: "burr-grinder", input: { price: { amount: ${++amount} } }) { id } }`,
    );
  const prices = subscribeTo(reader.url, 'subscription { productPriceUpdated { id price { amount } } }');
  await prices.until(raise);
  expect(prices.events[0].id).toBe('burr-grinder');

  const client = new pg.Client(DATABASE_URL);
  await client.connect();
  const cut = await client.query(`select pg_terminate_backend(pid, 5000) from pg_stat_activity
    where datname = current_database() and query like 'listen %'`);
  await client.end();
  expect(cut.rowCount).toBe(2);
  amount = 1000;
  await prices.until(raise, () => prices.events.at(-1).price.amount > 1000);

  expect(await reader.stop()).toBe(0);
  expect(await prices.ended).toMatchObject([{ code: 1001 }]);
});
