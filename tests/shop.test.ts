import { afterAll, expect, test } from 'vitest';
import { startShopGateway } from '../scripts/start-shop-gateway.ts';
import { demoToken, shopClient } from './support/shop-client.ts';
import { shopInMemory } from './support/shop-in-memory.ts';

const shop = await shopInMemory();
const gateway = await startShopGateway(shop.urls);
afterAll(gateway.close);
const guest = shopClient(gateway.url);

test('the storefront answers without a token, from all four subgraphs', async () => {
  const { nodes } = await guest.get(`{ products(first: 20) { nodes {
    name price { amount currency } unitsSold reviews(first: 2) { nodes { rating author { name } } }
  } } }`);
  expect(nodes).toHaveLength(20);
  expect(nodes[1]).toEqual({
    name: 'Burr Grinder',
    price: { amount: 8900, currency: 'USD' },
    unitsSold: 3,
    reviews: {
      nodes: [
        { rating: 5, author: { name: 'Hana Mori' } },
        { rating: 4, author: { name: 'Priya Raman' } },
      ],
    },
  });
});

test('orders estimates shipping from the weight and the price in products', async () => {
  expect(
    await guest.send(`{
      pan: product(id: "carbon-steel-pan") { shippingEstimate { amount currency } }
      tent: product(id: "ridge-tent") { shippingEstimate { amount } }
    }`),
  ).toEqual({
    data: {
      pan: { shippingEstimate: { amount: 795, currency: 'USD' } },
      tent: { shippingEstimate: { amount: 0 } },
    },
  });
});

test('the gateway verifies tokens, and refuses by itself what needs a user or an admin', async () => {
  const [maya, admin] = await Promise.all(['maya', 'admin'].map((name) => demoToken(gateway.url, name)));
  const ask = (token) => shopClient(gateway.url, token).send('{ orders(first: 1) { totalCount } }');
  // An error from a service would also name its subgraph.
  const extensionsOf = async (token) => (await ask(token)).errors.map(({ extensions }) => extensions);
  expect(await extensionsOf(undefined)).toEqual([{ code: 'UNAUTHENTICATED' }]);
  expect(await extensionsOf(`${maya}x`)).toEqual([{ code: 'UNAUTHENTICATED' }]);
  expect(await extensionsOf(maya)).toEqual([{ code: 'FORBIDDEN' }]);
  expect(await ask(admin)).toEqual({ data: { orders: { totalCount: expect.any(Number) } } });
});

test("a review leads to its author's name, but not to their email or orders", async () => {
  const maya = shopClient(gateway.url, await demoToken(gateway.url, 'maya'));
  const { data, errors } = await maya.send(`{
    product(id: "burr-grinder") { reviews(first: 1) { nodes { author { name email orders { totalCount } } } } }
  }`);
  expect(data.product.reviews.nodes).toEqual([{ author: { name: 'Hana Mori', email: null, orders: null } }]);
  expect(errors.map(({ path, extensions }) => `${path.join('.')} ${extensions.code}`).sort()).toEqual([
    'product.reviews.nodes.0.author.email FORBIDDEN',
    'product.reviews.nodes.0.author.orders FORBIDDEN',
  ]);
});

test('the number of SQL statements does not grow with the lists', async () => {
  const admin = shopClient(gateway.url, await demoToken(gateway.url, 'admin'));
  async function countStatements(first) {
    shop.statements.length = 0;
    await admin.get(
      `query ($first: Int!) { products(first: $first) { totalCount nodes {
        category { name } unitsSold averageRating
        reviews(first: $first) { totalCount nodes { author {
          addresses { city }
          reviews(first: 2) { totalCount nodes { rating } }
          orders(first: 2) { totalCount nodes { lines { product { name } } } }
        } } }
      } } }`,
      { first },
    );
    // The sweeper runs on a clock of its own.
    return shop.statements.filter((statement) => !statement.includes('pending_releases')).length;
  }
  expect([await countStatements(1), await countStatements(24)]).toEqual([15, 15]);
});

test('a short query cannot go round products and their reviews without end', async () => {
  const query = `{ product(id: "burr-grinder") { ${'reviews { nodes { product { '.repeat(4)} id ${'} } } '.repeat(4)} } }`;
  expect((await guest.send(query)).errors).toMatchObject([{ extensions: { code: 'COST_TOO_HIGH' } }]);
});
