import { demoProducts } from './catalogue.ts';
import { demoCustomers } from './customers.ts';

const firstDay = Date.UTC(2026, 0, 12, 9, 30);
const intervalMs = 29 * 60 * 60 * 1000;

/** Who bought what, oldest first. Orders and reviews both seed from it, so that their stories agree. */
export const demoPurchases = demoProducts
  .flatMap((product, p) =>
    demoCustomers
      .filter((_, c) => (p + c) % (2 + (p % 2)) === 0)
      .map((customer, c) => ({ product, customer, quantity: product.priceAmount < 3000 ? 1 + c : 1 })),
  )
  .map((purchase, index) => ({ ...purchase, at: new Date(firstDay + index * intervalMs) }));
