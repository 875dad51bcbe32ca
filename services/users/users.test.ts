import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { address, entity, shopClient } from '../../tests/support/shop-client.ts';
import { shopInMemory } from '../../tests/support/shop-in-memory.ts';
import { startUsers } from './start-users.ts';

const shop = await shopInMemory();
const guest = shopClient(shop.urls.users);
const [maya, jonas, admin] = await Promise.all(['maya', 'jonas', 'admin'].map((id) => shop.as(id, 'users')));

const signUp = 'mutation ($input: SignUpInput!) { signUp(input: $input) { token user { email role } } }';
const signIn = `mutation ($email: String!, $password: String!) {
  signIn(email: $email, password: $password) { token user { role } }
}`;
const account = { email: 'noor@example.com', password: 'café au lait', name: `Noor "N" O'Hara; --` };

test('signs up and in, whatever the case of the address or the encoding of an accent', async () => {
  const { user } = await guest.get(signUp, { input: { ...account, email: ' Noor@Example.com ' } });
  expect(user).toEqual({ email: account.email, role: 'CUSTOMER' });
  const { token } = await guest.get(signIn, {
    email: 'NOOR@example.com',
    password: account.password.normalize('NFD'),
  });
  expect(await shopClient(shop.urls.users, token).get('{ me { name } }')).toEqual({ name: account.name });
  expect(await guest.code(signIn, { email: account.email, password: 'weft-demo' })).toBe('UNAUTHENTICATED');
  const stored = await sql`select password_hash from users.users where email = ${account.email}`.execute(
    shop.database,
  );
  expect(stored.rows).toEqual([
    { password_hash: expect.stringMatching(/^scrypt-v1\$[\w-]{22}\$[\w-]{43}$/) },
  ]);
});

test.each([
  { email: 'MAYA@example.com' },
  { email: 'nobody' },
  { password: 'short' },
  { name: ' ' },
  { name: 'a\0b' },
])('refuses a sign-up with %j', async (change) => {
  expect(await guest.code(signUp, { input: { ...account, email: 'new@example.com', ...change } })).toBe(
    'BAD_USER_INPUT',
  );
});

test('`me` is null without a token and an error with a bad one, which still reads public fields', async () => {
  const stale = shopClient(shop.urls.users, 'nonsense');
  expect(await guest.get('{ me { id } }')).toBeNull();
  expect(await stale.code('{ me { id } }')).toBe('UNAUTHENTICATED');
  expect(await stale.get('{ user(id: "maya") { name } }')).toEqual({ name: 'Maya Okafor' });
});

test.each(['email', 'role', 'addresses { city }'])('shows %s to its owner and admins only', async (field) => {
  for (const query of [entity('User', 'maya', field), `{ user(id: "maya") { ${field} } }`]) {
    const codes = await Promise.all([guest, jonas, maya, admin].map((client) => client.code(query)));
    expect(codes).toEqual(['UNAUTHENTICATED', 'FORBIDDEN', undefined, undefined]);
  }
});

test('changes only the profile fields that are given', async () => {
  const update = 'mutation ($input: UpdateProfileInput!) { updateProfile(input: $input) { name bio } }';
  expect(await jonas.get(update, { input: { bio: 'Cyclist' } })).toEqual({
    name: 'Jonas Lindqvist',
    bio: 'Cyclist',
  });
  expect(await jonas.get(update, { input: { name: 'Jonas', bio: null } })).toEqual({
    name: 'Jonas',
    bio: null,
  });
  expect(await jonas.code(update, { input: { name: null } })).toBe('BAD_USER_INPUT');
  expect(await jonas.code(update, { input: {} })).toBe('BAD_USER_INPUT');
});

test('lets only its owner change or remove an address', async () => {
  const { id } = await maya.get('mutation ($address: AddressInput!) { addAddress(input: $address) { id } }', {
    address,
  });
  const update =
    'mutation ($id: ID!, $input: AddressInput!) { updateAddress(id: $id, input: $input) { line1 country } }';
  const remove = 'mutation ($id: ID!) { removeAddress(id: $id) }';
  const input = { ...address, country: 'ie' };
  expect([await jonas.code(update, { id, input }), await jonas.code(remove, { id })]).toEqual([
    'NOT_FOUND',
    'NOT_FOUND',
  ]);
  expect(await maya.get(update, { id, input })).toEqual({ line1: address.line1, country: 'IE' });
  await maya.get(remove, { id });
  expect(await maya.get('{ me { addresses { city } } }')).toEqual({ addresses: [{ city: 'Portland' }] });
});

test('lets only an admin grant a role', async () => {
  const promote = 'mutation { setUserRole(id: "sam", role: ADMIN) { role } }';
  expect(await maya.code(promote)).toBe('FORBIDDEN');
  await admin.get(promote);
  expect(await (await shop.as('sam', 'users')).get('{ user(id: "maya") { email } }')).toEqual({
    email: 'maya@example.com',
  });
});

test('a demoted admin cannot take the role back with a token that is still valid', async () => {
  const setRole = 'mutation ($role: Role!) { setUserRole(id: "hana", role: $role) { role } }';
  await admin.get(setRole, { role: 'ADMIN' });
  const hana = await shop.as('hana', 'users');
  await admin.get(setRole, { role: 'CUSTOMER' });
  expect(await hana.code(setRole, { role: 'ADMIN' })).toBe('FORBIDDEN');
  expect(await admin.get('{ user(id: "hana") { role } }')).toEqual({ role: 'CUSTOMER' });
  expect(await admin.code('mutation { setUserRole(id: "none", role: ADMIN) { id } }')).toBe('NOT_FOUND');
});

test('a representation cannot vouch for its sender', async () => {
  const query = entity('User', 'maya', 'email').replace('id:', 'gavePassword: true, id:');
  expect(await jonas.code(query)).toBe('FORBIDDEN');
});

test.each([
  { __typename: 'User' },
  { __typename: 'User', id: ['maya'] },
  { __typename: 'Session', id: 'maya' },
  { id: 'maya' },
  'maya',
])('refuses the representation %j', async (representation) => {
  const query = 'query ($all: [_Any!]!) { _entities(representations: $all) { __typename } }';
  expect(await guest.code(query, { all: [representation] })).toBe('BAD_USER_INPUT');
});

test('publishes no private key', async () => {
  const { keys } = await (await fetch(new URL('/.well-known/jwks.json', shop.urls.users))).json();
  expect(keys.map((key) => Object.keys(key).sort())).toEqual([['alg', 'crv', 'kid', 'kty', 'use', 'x', 'y']]);
});

test('in production, a seeded database takes no demo password, and the configured admin signs in', async () => {
  const root = { email: 'root@example.com', password: 'a long passphrase' };
  const service = await startUsers(
    shop.optionsWith({ NODE_ENV: 'production', ADMIN_EMAIL: root.email, ADMIN_PASSWORD: root.password }),
  );
  onTestFinished(service.close);
  const client = shopClient(service.url);
  expect(await client.code(signIn, { email: 'admin@example.com', password: 'weft-demo' })).toBe(
    'UNAUTHENTICATED',
  );
  expect((await client.get(signIn, root)).user).toEqual({ role: 'ADMIN' });
});

test.each([
  [400, '{"query":'],
  [413, ' '.repeat(5_000_000)],
  [200, '\uFEFF{"query":"{ me { id } }"}'],
])('answers %i to a body that calls for it', async (status, body) => {
  const response = await fetch(shop.urls.users, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body,
  });
  expect(response.status).toBe(status);
});
