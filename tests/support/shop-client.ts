import { randomUUID } from 'node:crypto';
import { expect } from 'vitest';

export const address = { recipient: 'Noor Haddad', line1: '5 Mill Lane', city: 'Bath', country: 'GB' };

export const placeOrder = `mutation ($input: PlaceOrderInput!) {
  placeOrder(input: $input) { id status total { amount } }
}`;

export function orderOf(quantities: Record<string, number>, idempotencyKey: string = randomUUID()) {
  const items = Object.entries(quantities).map(([productId, quantity]) => ({ productId, quantity }));
  return { input: { idempotencyKey, items, shippingAddress: address } };
}

type ShopClient = ReturnType<typeof shopClient>;

/** Calls one endpoint, a service or the gateway, as one user. */
export function shopClient(url: string, token?: string) {
  async function send(query: string, variables?: object) {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: JSON.stringify({ query, variables }),
    });
    return JSON.parse(await response.text());
  }

  return {
    send,
    /** The value of the operation's first field, which must come without errors. */
    async get(query: string, variables?: object) {
      const { data, errors } = await send(query, variables);
      expect(errors).toBeUndefined();
      return data[Object.keys(data)[0]];
    },
    /** The code of the first error. */
    async code(query: string, variables?: object): Promise<string | undefined> {
      return (await send(query, variables)).errors?.[0].extensions.code;
    },
  };
}

export async function demoToken(usersUrl: string, id: string): Promise<string> {
  const signIn = 'mutation ($email: String!) { signIn(email: $email, password: "weft-demo") { token } }';
  return (await shopClient(usersUrl).get(signIn, { email: `${id}@example.com` })).token;
}

export async function createProduct(admin: ShopClient, stock: number, amount = 1999): Promise<string> {
  const input = { name: 'Sample', categoryId: 'desk', price: { amount }, weightGrams: 600, stock };
  return (
    await admin.get('mutation ($input: CreateProductInput!) { createProduct(input: $input) { id } }', {
      input,
    })
  ).id;
}

export async function stockOf(products: ShopClient, id: string): Promise<number> {
  return (await products.get('query ($id: ID!) { product(id: $id) { stock } }', { id })).stock;
}

/** An `_entities` query for one entity, as the gateway sends it. */
export function entity(type: string, id: string, selection: string): string {
  return `{ _entities(representations: [{ __typename: "${type}", id: "${id}" }]) { ... on ${type} { ${selection} } } }`;
}
