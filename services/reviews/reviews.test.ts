import { expect, test } from 'vitest';
import { createProduct, entity, shopClient } from '../../tests/support/shop-client.ts';
import { shopInMemory } from '../../tests/support/shop-in-memory.ts';

const shop = await shopInMemory();
const guest = shopClient(shop.urls.reviews);
const [maya, jonas, admin] = await Promise.all(
  ['maya', 'jonas', 'admin'].map((id) => shop.as(id, 'reviews')),
);
const products = await shop.as('admin', 'products');

const add = 'mutation ($input: AddReviewInput!) { addReview(input: $input) { id } }';
const edit =
  'mutation ($id: ID!, $input: EditReviewInput!) { editReview(id: $id, input: $input) { rating body } }';
const remove = 'mutation ($id: ID!) { deleteReview(id: $id) }';
const ofProduct = async (id, selection) => (await guest.get(entity('Product', id, selection)))[0];

test('averages the ratings and pages the reviews, newest first', async () => {
  const productId = await createProduct(products, 1);
  expect(await ofProduct(productId, 'averageRating reviews { totalCount }')).toEqual({
    averageRating: null,
    reviews: { totalCount: 0 },
  });
  await maya.get(add, { input: { productId, rating: 5 } });
  await jonas.get(add, { input: { productId, rating: 4 } });
  await admin.get(add, { input: { productId, rating: 2 } });
  const { averageRating, reviews } = await ofProduct(
    productId,
    'averageRating reviews(first: 2) { totalCount nodes { rating } pageInfo { hasNextPage endCursor } }',
  );
  expect(averageRating).toBe(3.67);
  expect(reviews).toMatchObject({
    totalCount: 3,
    nodes: [{ rating: 2 }, { rating: 4 }],
    pageInfo: { hasNextPage: true },
  });
  const both = `rest: reviews(first: 2, after: "${reviews.pageInfo.endCursor}") { nodes { rating } pageInfo { hasNextPage } }
    latest: reviews(first: 1) { nodes { rating } }`;
  expect(await ofProduct(productId, both)).toEqual({
    rest: { nodes: [{ rating: 5 }], pageInfo: { hasNextPage: false } },
    latest: { nodes: [{ rating: 2 }] },
  });
});

test('keeps one review for each user and product', async () => {
  const input = { productId: await createProduct(products, 1), rating: 5 };
  const codes = await Promise.all([maya.code(add, { input }), maya.code(add, { input })]);
  expect(codes.sort()).toEqual(['BAD_USER_INPUT', undefined]);
});

test('refuses a guest, an unknown product and a rating out of range', async () => {
  expect(await guest.code(add, { input: { productId: 'ridge-tent', rating: 5 } })).toBe('UNAUTHENTICATED');
  expect(await admin.code(add, { input: { productId: 'none', rating: 5 } })).toBe('NOT_FOUND');
  expect(await admin.code(add, { input: { productId: 'ridge-tent', rating: 6 } })).toBe('BAD_USER_INPUT');
});

test('only its author edits a review; its author or an admin deletes it', async () => {
  const input = { productId: await createProduct(products, 1), rating: 5, body: 'Fine' };
  const { id } = await maya.get(add, { input });
  const change = { id, input: { rating: 1 } };
  const refused = [jonas.code(edit, change), admin.code(edit, change), jonas.code(remove, { id })];
  expect(await Promise.all(refused)).toEqual(Array(3).fill('FORBIDDEN'));
  expect(await maya.get(edit, change)).toEqual({ rating: 1, body: 'Fine' });
  expect(await maya.get(remove, { id })).toBe(id);
  expect(await maya.code(remove, { id })).toBe('NOT_FOUND');

  const again = await maya.get(add, { input });
  await admin.get(remove, again);
  expect(await guest.get('query ($id: ID!) { review(id: $id) { id } }', again)).toBeNull();
});
