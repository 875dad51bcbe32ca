import { expect, onTestFinished, test } from 'vitest';
import {
  createProduct,
  demoToken,
  entity,
  orderOf,
  placeOrder,
  shopClient,
  stockOf,
} from '../../tests/support/shop-client.ts';
import { shopInMemory } from '../../tests/support/shop-in-memory.ts';
import { startOrders } from './start-orders.ts';

const shop = await shopInMemory();
const guest = shopClient(shop.urls.orders);
const [maya, jonas, admin] = await Promise.all(['maya', 'jonas', 'admin'].map((id) => shop.as(id, 'orders')));
const products = await shop.as('admin', 'products');

const cancel = 'mutation ($id: ID!) { cancelOrder(id: $id) { status } }';
const setStatus =
  'mutation ($id: ID!, $status: OrderStatus!) { setOrderStatus(id: $id, status: $status) { status } }';
const unitsSold = async (id) => (await guest.get(entity('Product', id, 'unitsSold')))[0].unitsSold;

test('an order takes its stock and keeps its prices', async () => {
  const product = await createProduct(products, 5);
  const { id } = await maya.get(placeOrder, orderOf({ [product]: 3 }));
  await products.get(
    `mutation { updateProduct(id: "${product}", input: { name: "New", price: { amount: 1 } }) { id } }`,
  );
  const selection = `lines { productName unitPrice { amount } total { amount } }
    shipping { amount } total { amount currency } shippingAddress { line1 postalCode }`;
  expect(await maya.get(`{ order(id: "${id}") { ${selection} } }`)).toEqual({
    lines: [{ productName: 'Sample', unitPrice: { amount: 1999 }, total: { amount: 5997 } }],
    shipping: { amount: 795 },
    total: { amount: 6792, currency: 'USD' },
    shippingAddress: { line1: '5 Mill Lane', postalCode: null },
  });
  expect([await stockOf(products, product), await unitsSold(product)]).toEqual([2, 3]);
});

test('retries under one key, even at once and for the last unit, give one order', async () => {
  const product = await createProduct(products, 1);
  const request = orderOf({ [product]: 1 });
  const orders = await Promise.all(Array.from({ length: 5 }, () => maya.get(placeOrder, request)));
  expect(orders).toEqual(Array(5).fill(await maya.get(placeOrder, request)));
  expect([await stockOf(products, product), await unitsSold(product)]).toEqual([0, 1]);
});

test('a key belongs to one user and one order', async () => {
  const mine = await maya.get(placeOrder, orderOf({ 'linen-apron': 1 }, 'key'));
  expect(await maya.code(placeOrder, orderOf({ 'linen-apron': 2 }, 'key'))).toBe('BAD_USER_INPUT');
  expect((await jonas.get(placeOrder, orderOf({ 'linen-apron': 1 }, 'key'))).id).not.toBe(mine.id);
});

test.each([
  [{ 'sencha-leaves': 1 }, 'OUT_OF_STOCK'],
  [{ none: 1 }, 'NOT_FOUND'],
  [{ 'chef-knife': 0 }, 'BAD_USER_INPUT'],
])('a basket with %j takes nothing, and its key can be used again', async (items, code) => {
  const product = await createProduct(products, 5);
  expect(await maya.code(placeOrder, orderOf({ [product]: 1, ...items }, product))).toBe(code);
  expect(await stockOf(products, product)).toBe(5);
  expect((await maya.get(placeOrder, orderOf({ [product]: 1 }, product))).status).toBe('PLACED');
});

test('a total that an Int cannot hold is refused, and the stock comes back', async () => {
  const product = await createProduct(products, 5, 2_000_000_000);
  expect(await maya.code(placeOrder, orderOf({ [product]: 2 }))).toBe('BAD_USER_INPUT');
  expect(await stockOf(products, product)).toBe(5);
});

test('cancelling returns the stock once', async () => {
  const product = await createProduct(products, 5);
  const { id } = await maya.get(placeOrder, orderOf({ [product]: 2 }));
  expect([await guest.code(cancel, { id }), await jonas.code(cancel, { id })]).toEqual([
    'UNAUTHENTICATED',
    'FORBIDDEN',
  ]);
  const answers = await Promise.all([maya.get(cancel, { id }), maya.get(cancel, { id })]);
  expect(answers).toEqual([{ status: 'CANCELLED' }, { status: 'CANCELLED' }]);
  expect([await stockOf(products, product), await unitsSold(product)]).toEqual([5, 0]);
  expect(await maya.code(cancel, { id: 'none' })).toBe('NOT_FOUND');
});

test('admins move an order forward one step at a time', async () => {
  const { id } = await maya.get(placeOrder, orderOf({ 'chef-knife': 1 }));
  expect(await maya.code(setStatus, { id, status: 'PAID' })).toBe('FORBIDDEN');
  expect(await admin.code(setStatus, { id, status: 'DELIVERED' })).toBe('BAD_USER_INPUT');
  for (const status of ['PAID', 'SHIPPED'])
    expect(await admin.get(setStatus, { id, status })).toEqual({ status });
  expect(await maya.code(cancel, { id })).toBe('BAD_USER_INPUT');
  expect(await admin.get('{ orders(status: SHIPPED) { totalCount nodes { id } } }')).toEqual({
    totalCount: 1,
    nodes: [{ id }],
  });
  expect(await maya.code('{ orders { totalCount } }')).toBe('FORBIDDEN');
});

test.each([
  '{ order(id: "order-1001") { status } }',
  entity('Order', 'order-1001', 'status'),
  entity('User', 'maya', 'orders { totalCount }'),
])('only the buyer and admins may ask %s', async (query) => {
  const codes = await Promise.all([guest, jonas, maya, admin].map((client) => client.code(query)));
  expect(codes).toEqual(['UNAUTHENTICATED', 'FORBIDDEN', undefined, undefined]);
});

test('while products turns orders away, placing fails clearly and a cancellation is finished later', async () => {
  const product = await createProduct(products, 5);
  const { id } = await maya.get(placeOrder, orderOf({ [product]: 2 }));
  const replica = await startOrders(
    shop.optionsWith({
      INTERNAL_SECRET: 'wrong'.repeat(8),
      PRODUCTS_URL: shop.urls.products,
      JWKS_URL: new URL('/.well-known/jwks.json', shop.urls.users).href,
    }),
  );
  onTestFinished(replica.close);
  const cutOff = shopClient(replica.url, await demoToken(shop.urls.users, 'maya'));
  expect(await cutOff.code(placeOrder, orderOf({ [product]: 1 }))).toBe('UNAVAILABLE');
  expect(await cutOff.get(cancel, { id })).toEqual({ status: 'CANCELLED' });
  await expect.poll(() => stockOf(products, product), { timeout: 30_000, interval: 250 }).toBe(5);
});
