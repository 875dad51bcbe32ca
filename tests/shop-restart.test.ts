import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startShopGateway } from '../scripts/start-shop-gateway.ts';
import { startShop } from '../services/start-shop.ts';
import { orderOf, placeOrder, shopClient } from './support/shop-client.ts';
import { freePorts } from './support/shop-in-memory.ts';

async function withEverythingRunning(dataDir, visit) {
  const shop = await startShop({ dataDir, ports: freePorts });
  try {
    const gateway = await startShopGateway(shop.urls);
    return await visit(gateway.url).finally(gateway.close);
  } finally {
    await shop.close();
  }
}

test('an account, its order and its review outlive a restart of everything', {
  timeout: 180_000,
}, async () => {
  const dataDir = await mkdtemp(join(tmpdir(), 'weft-shop-'));
  onTestFinished(() => rm(dataDir, { recursive: true }));
  const credentials = 'email: "noor@example.com", password: "a long passphrase"';
  const request = orderOf({ 'ridge-tent': 2 });

  const { token, order } = await withEverythingRunning(dataDir, async (url) => {
    const { token } = await shopClient(url).get(
      `mutation { signUp(input: { ${credentials}, name: "Noor" }) { token } }`,
    );
    const noor = shopClient(url, token);
    await noor.get(
      'mutation { addReview(input: { productId: "ridge-tent", rating: 4, body: "Dry ⛺" }) { id } }',
    );
    return { token, order: await noor.get(placeOrder, request) };
  });

  await withEverythingRunning(dataDir, async (url) => {
    const noor = shopClient(url, token);
    expect(await noor.get(placeOrder, request)).toEqual(order);
    expect(
      await noor.get(`{ me {
        email
        orders { nodes { id total { amount } lines { quantity product { name stock } } } }
        reviews { nodes { rating body product { name } } }
      } }`),
    ).toEqual({
      email: 'noor@example.com',
      orders: {
        nodes: [
          {
            id: order.id,
            total: { amount: 65_800 },
            lines: [{ quantity: 2, product: { name: 'Ridge Tent', stock: 4 } }],
          },
        ],
      },
      reviews: { nodes: [{ rating: 4, body: 'Dry ⛺', product: { name: 'Ridge Tent' } }] },
    });
    expect(await shopClient(url).get(`mutation { signIn(${credentials}) { user { name } } }`)).toEqual({
      user: { name: 'Noor' },
    });
  });
});
