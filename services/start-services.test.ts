import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { shopClient } from '../tests/support/shop-client.ts';
import { freePorts, shopInMemory } from '../tests/support/shop-in-memory.ts';
import { startServices } from './start-services.ts';

const shop = await shopInMemory();

test('the demo data loads into a shop that already uses some of its names', async () => {
  await sql`drop schema users, products, orders, reviews cascade`.execute(shop.database);
  const owner = { email: 'admin@example.com', password: 'a long passphrase' };
  const env = { ADMIN_EMAIL: owner.email, ADMIN_PASSWORD: owner.password };
  const signIn = `mutation ($email: String!, $password: String!) {
    signIn(email: $email, password: $password) { token user { name role } }
  }`;
  const maya = { email: 'maya@example.com', password: 'another passphrase' };

  const empty = await startServices(shop.optionsWith({ ...env, SEED: 'false' }), freePorts);
  onTestFinished(empty.close);
  const guest = shopClient(empty.urls.users);
  await guest.get('mutation ($input: SignUpInput!) { signUp(input: $input) { token } }', {
    input: { ...maya, name: 'Maya Lund' },
  });
  await shopClient(empty.urls.products, (await guest.get(signIn, owner)).token).get(
    'mutation { createCategory(input: { id: "coffee", name: "Beans" }) { id } }',
  );
  await empty.close();

  const seeded = await startServices(shop.optionsWith({ ...env, SEED: 'true' }), freePorts);
  onTestFinished(seeded.close);
  const users = shopClient(seeded.urls.users);
  expect((await users.get(signIn, owner)).user.role).toBe('ADMIN');
  expect((await users.get(signIn, maya)).user).toEqual({ name: 'Maya Lund', role: 'CUSTOMER' });
  expect(await users.get('{ user(id: "maya") { name } }')).toEqual({ name: 'Maya Okafor' });
  expect(
    await shopClient(seeded.urls.products).get('{ product(id: "sencha-leaves") { category { name } } }'),
  ).toEqual({
    category: { name: 'Beans' },
  });
});
