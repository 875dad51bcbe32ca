import { describe, expect, test } from 'vitest';
import { createProduct, demoToken, shopClient, stockOf } from '../../tests/support/shop-client.ts';
import { shopInMemory } from '../../tests/support/shop-in-memory.ts';
import { releasePath, reservePath } from '../kit/stock-protocol.ts';

const shop = await shopInMemory();
const guest = shopClient(shop.urls.products);
const [maya, admin] = await Promise.all(['maya', 'admin'].map((id) => shop.as(id, 'products')));

const list = `query ($search: String, $filter: ProductFilter, $sort: ProductSort! = NAME, $first: Int! = 100, $after: String) {
  products(search: $search, filter: $filter, sort: $sort, first: $first, after: $after) {
    totalCount nodes { id name price { amount } } pageInfo { hasNextPage endCursor }
  }
}`;
const idsOf = async (variables) => (await guest.get(list, variables)).nodes.map((node) => node.id);
const update = `mutation ($id: ID!, $input: UpdateProductInput!) {
  updateProduct(id: $id, input: $input) { name price { amount currency } images { url } }
}`;

describe('the catalogue', () => {
  test.each([
    [{ search: 'COF ethiop' }, ['yirgacheffe-beans']],
    [{ search: "o'hara & !(\\ %" }, []],
    [{ search: 'usb-c' }, ['trail-headlamp']],
    [{ filter: { categoryId: 'coffee', inStock: false } }, ['sencha-leaves']],
    [{ filter: { minPrice: 13900, maxPrice: 14900 } }, ['dutch-oven', 'mechanical-keyboard']],
    [{ sort: 'PRICE_DESC', first: 2 }, ['ridge-tent', 'dutch-oven']],
    [{ sort: 'PRICE_ASC', first: 2 }, ['sencha-leaves', 'dotted-notebook']],
  ])('finds %j', async (variables, ids) => {
    expect(await idsOf(variables)).toEqual(ids);
  });

  test.each(['NAME', 'NEWEST', 'PRICE_ASC', 'PRICE_DESC'])(
    'pages by %s through ties, missing nothing',
    async (sort) => {
      for (let count = 0; count < 4; count++) await createProduct(admin, 1);
      const seen = [];
      let page = { pageInfo: { hasNextPage: true, endCursor: null } };
      while (page.pageInfo.hasNextPage) {
        page = await guest.get(list, { sort, first: 3, after: page.pageInfo.endCursor });
        seen.push(...page.nodes.map((node) => node.id));
      }
      expect(seen).toEqual(await idsOf({ sort }));
      expect(seen).toHaveLength(page.totalCount);
    },
  );

  test('refuses a bad page size, a NUL, or a cursor of another order', async () => {
    const after = (await guest.get(list, { sort: 'PRICE_ASC', first: 1 })).pageInfo.endCursor;
    const nul = { filter: { categoryId: '\0' } };
    for (const variables of [
      { first: 101 },
      { first: -1 },
      { after: 'x' },
      { after, sort: 'PRICE_DESC' },
      nul,
    ]) {
      expect(await guest.code(list, variables)).toBe('BAD_USER_INPUT');
    }
  });
});

describe('editing', () => {
  test.each([
    'createCategory(input: { id: "garden", name: "Garden" })',
    'createProduct(input: { name: "Rake", categoryId: "outdoors", price: { amount: 1 }, weightGrams: 1 })',
    'updateProduct(id: "pepper-mill", input: { weightGrams: 270 })',
    'adjustStock(id: "pepper-mill", by: 5)',
  ])('only an admin may %s', async (field) => {
    const codes = await Promise.all(
      [guest, maya, admin].map((client) => client.code(`mutation { ${field} { id } }`)),
    );
    expect(codes).toEqual(['UNAUTHENTICATED', 'FORBIDDEN', undefined]);
  });

  test('search finds words that punctuation joins', async () => {
    const id = await createProduct(admin, 1);
    await admin.get(update, { id, input: { name: 'Zebra/Okapi <Quagga> Z-900' } });
    for (const search of ['okapi', 'quagga', 'zebra 900', 'z-900'])
      expect(await idsOf({ search })).toEqual([id]);
  });

  test('an archived product keeps its other fields and leaves the list', async () => {
    const id = await createProduct(admin, 1);
    expect(await admin.get(update, { id, input: { archived: true } })).toEqual({
      name: 'Sample',
      price: { amount: 1999, currency: 'USD' },
      images: [],
    });
    expect(await idsOf({ search: 'sample' })).not.toContain(id);
  });

  test.each([
    [{ price: { amount: -1 } }, 'BAD_USER_INPUT'],
    [{ price: { amount: 1, currency: 'EUR' } }, 'BAD_USER_INPUT'],
    [{ images: [{ url: 'javascript:alert(1)', alt: '' }] }, 'BAD_USER_INPUT'],
    [{ categoryId: 'none' }, 'NOT_FOUND'],
  ])('refuses %j', async (input, code) => {
    expect(await admin.code(update, { id: 'ridge-tent', input })).toBe(code);
  });

  test('stock cannot go below zero', async () => {
    expect(await admin.code('mutation { adjustStock(id: "ridge-tent", by: -7) { id } }')).toBe(
      'BAD_USER_INPUT',
    );
  });
});

describe('reservations', () => {
  const call = (path, body, secret = shop.optionsWith().settings.internalSecret) =>
    fetch(new URL(path, shop.urls.products), {
      method: 'POST',
      headers: { authorization: `Bearer ${secret}` },
      body: JSON.stringify(body),
    });

  test("take no user's token, not even an admin's", async () => {
    const body = { reservationId: 'a', items: [{ productId: 'ridge-tent', quantity: 1 }] };
    for (const token of [
      '',
      await demoToken(shop.urls.users, 'maya'),
      await demoToken(shop.urls.users, 'admin'),
    ]) {
      for (const path of [reservePath, releasePath]) expect((await call(path, body, token)).status).toBe(403);
    }
    expect(await stockOf(guest, 'ridge-tent')).toBe(6);
  });

  test('take and return stock once, however often they are repeated', async () => {
    const productId = await createProduct(admin, 5);
    const body = { reservationId: 'b', items: [{ productId, quantity: 2 }] };
    const levels = [];
    for (const path of [reservePath, reservePath, releasePath, releasePath, reservePath]) {
      await call(path, body);
      levels.push(await stockOf(guest, productId));
    }
    expect(levels).toEqual([3, 3, 5, 5, 5]);
  });

  test('take nothing when the release overtook the reserve call', async () => {
    const body = { reservationId: 'c', items: [{ productId: 'ridge-tent', quantity: 1 }] };
    await call(releasePath, body);
    expect(await (await call(reservePath, body)).json()).toMatchObject({ refusal: 'UNAVAILABLE' });
    expect(await stockOf(guest, 'ridge-tent')).toBe(6);
  });
});
