import { importJWK, SignJWT } from 'jose';
import { sql } from 'kysely';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startShopGateway } from '../scripts/start-shop-gateway.ts';
import { tokenProfile } from '../services/kit/caller.ts';
import { EventQueue } from '../services/kit/events/event-queue.ts';
import { openTopic } from '../services/kit/events/open-topic.ts';
import { createProduct, demoToken, orderOf, placeOrder, shopClient } from './support/shop-client.ts';
import { shopInMemory } from './support/shop-in-memory.ts';
import { subscribeTo } from './support/shop-subscriber.ts';

const shop = await shopInMemory();
const { urls } = shop;
const [maya, jonas, admin] = await Promise.all(
  ['maya', 'jonas', 'admin'].map((id) => demoToken(urls.users, id)),
);
const catalogue = shopClient(urls.products, admin);
const stocked = await createProduct(catalogue, 10_000);

const place = async (token) =>
  (await shopClient(urls.orders, token).get(placeOrder, orderOf({ [stocked]: 1 }))).id;
const setStatus = (id, status) =>
  shopClient(urls.orders, admin).send(`mutation { setOrderStatus(id: "${id}", status: ${status}) { id } }`);
const payNewOrder = (token) => async () => setStatus(await place(token), 'PAID');
const update = (id, input) =>
  catalogue.get(`mutation { updateProduct(id: "${id}", input: ${input}) { id } }`);
const code = (name) => [expect.objectContaining({ extensions: expect.objectContaining({ code: name }) })];

test('buyers hear each change of their own orders, with the token in the header or the payload', async () => {
  const query = 'subscription { orderStatusChanged { id status buyer { id } } }';
  const mine = subscribeTo(urls.orders, query, { header: maya });
  const theirs = subscribeTo(urls.orders, query, { init: jonas });
  await mine.until(payNewOrder(maya));
  await theirs.until(payNewOrder(jonas));
  const id = await place(maya);
  for (const status of ['PAID', 'PAID', 'DELIVERED', 'SHIPPED', 'DELIVERED']) await setStatus(id, status);
  const last = await place(jonas);
  await setStatus(last, 'PAID');
  await vi.waitFor(() => expect(theirs.events.at(-1).id).toBe(last));
  expect(mine.events.filter((event) => event.id === id).map(({ status }) => status)).toEqual([
    'PAID',
    'SHIPPED',
    'DELIVERED',
  ]);
  expect(new Set(mine.events.map(({ buyer }) => buyer.id))).toEqual(new Set(['maya']));
  expect(new Set(theirs.events.map(({ buyer }) => buyer.id))).toEqual(new Set(['jonas']));
});

test('nobody else may follow an order, and a bad request is told why', async () => {
  const follow = (id, init) =>
    subscribeTo(urls.orders, `subscription { orderStatusChanged(orderId: "${id}") { id } }`, { init }).ended;
  const id = await place(maya);
  expect(await follow(id, '')).toEqual(code('UNAUTHENTICATED'));
  expect(await follow(id, jonas)).toEqual(code('FORBIDDEN'));
  expect(await follow(id, admin)).toEqual(code('FORBIDDEN'));
  expect(await follow('none', maya)).toEqual(code('NOT_FOUND'));
  expect(await follow('\\u0000', maya)).toEqual(code('BAD_USER_INPUT'));
  expect(await subscribeTo(urls.orders, '{ __typename }').ended).toEqual(code('BAD_USER_INPUT'));
  expect(await subscribeTo(urls.orders, 'subscription {').ended).toMatchObject([
    { message: expect.stringContaining('Syntax') },
  ]);
  expect(await catalogue.code('subscription { productPriceUpdated { id } }')).toBe('BAD_USER_INPUT');
});

test('a subscription ends when its token expires', async () => {
  const { rows } = await sql`select private_jwk from users.signing_keys`.execute(shop.database);
  const init = await new SignJWT({ sub: 'maya', iss: tokenProfile.issuer, aud: tokenProfile.audience })
    .setProtectedHeader({ alg: 'ES256' })
    .setExpirationTime('3s')
    .sign(await importJWK(rows[0].private_jwk, 'ES256'));
  const orders = subscribeTo(urls.orders, 'subscription { orderStatusChanged { id } }', { init });
  await orders.until(payNewOrder(maya));
  expect(await orders.ended).toEqual([
    { message: 'The token has expired. Sign in again.', extensions: { code: 'UNAUTHENTICATED' } },
  ]);
});

test('only a new price of the chosen product is an event', async () => {
  const id = await createProduct(catalogue, 1);
  const prices = subscribeTo(
    urls.products,
    `subscription { productPriceUpdated(productId: "${id}") { price { amount } } }`,
  );
  let amount = 0;
  await prices.until(() => update(id, `{ price: { amount: ${++amount} } }`));
  await update(id, '{ price: { amount: 5000 } }');
  await update(id, '{ price: { amount: 5000 }, name: "Renamed" }');
  await update(stocked, '{ price: { amount: 5500 } }');
  await update(id, '{ price: { amount: 6000 } }');
  await vi.waitFor(() =>
    expect(prices.events.map(({ price }) => price.amount).filter((cents) => cents >= 5000)).toEqual([
      5000, 6000,
    ]),
  );
});

test('a review too long for NOTIFY arrives whole', async () => {
  const body = '語'.repeat(5000);
  const reviews = subscribeTo(
    urls.reviews,
    'subscription { reviewAdded { body product { averageRating } } }',
  );
  await reviews.until(async () =>
    shopClient(urls.reviews, maya).get(
      'mutation ($input: AddReviewInput!) { addReview(input: $input) { id } }',
      {
        input: { productId: await createProduct(catalogue, 1), rating: 4, body },
      },
    ),
  );
  expect(reviews.events[0]).toEqual({ body, product: { averageRating: 4 } });
});

test('a transaction that rolls back publishes nothing', async () => {
  const topic = await openTopic(shop.optionsWith(), 'test_v1', async (notice) => notice);
  onTestFinished(topic.close);
  const events = topic.subscribe(() => true);
  const failing = shop.database.transaction().execute(async (transaction) => {
    await topic.publish(transaction, 'rolled back');
    throw new Error('undone');
  });
  await expect(failing).rejects.toThrow('undone');
  await shop.database.transaction().execute((transaction) => topic.publish(transaction, 'committed'));
  expect(await events.next()).toEqual({ value: 'committed' });
});

test('a subscriber that does not read is ended', async () => {
  const onEnd = vi.fn();
  const queue = new EventQueue(onEnd);
  for (let event = 0; event <= 1000; event++) queue.push(event);
  expect(onEnd).toHaveBeenCalledOnce();
  await expect(queue.next()).rejects.toThrow('left unread');
});

test('through the gateway, each event is joined with the other services', async () => {
  const { url, close } = await startShopGateway(urls);
  onTestFinished(close);
  const follow = (field, token?) => subscribeTo(url, `subscription { ${field} }`, token);

  const orderField = 'orderStatusChanged { status buyer { name email } lines { product { name } } }';
  for (const token of [{ header: maya }, { init: maya }]) {
    const orders = follow(orderField, token);
    await orders.until(payNewOrder(maya));
    expect(orders.events[0]).toEqual({
      status: 'PAID',
      buyer: { name: 'Maya Okafor', email: 'maya@example.com' },
      lines: [{ product: { name: 'Sample' } }],
    });
  }
  expect(await follow(orderField).ended).toEqual(code('UNAUTHENTICATED'));

  const reviews = follow('reviewAdded { rating author { name } product { name unitsSold } }');
  await reviews.until(async () =>
    shopClient(url, maya).get(
      `mutation { addReview(input: { productId: "${await createProduct(catalogue, 1)}", rating: 5 }) { id } }`,
    ),
  );
  expect(reviews.events[0]).toEqual({
    rating: 5,
    author: { name: 'Maya Okafor' },
    product: { name: 'Sample', unitsSold: 0 },
  });

  const prices = follow('productPriceUpdated { shippingEstimate { amount } reviews { totalCount } }');
  let amount = 20_000;
  await prices.until(() => update(stocked, `{ price: { amount: ${++amount} } }`));
  expect(prices.events[0]).toEqual({ shippingEstimate: { amount: 0 }, reviews: { totalCount: 0 } });
});
