import type { Generated, Kysely, Selectable } from 'kysely';
import type { Address } from '../kit/address.ts';
import type { Money } from '../kit/money.ts';
import type { Page } from '../kit/page.ts';

type Status = 'PLACED' | 'PAID' | 'SHIPPED' | 'DELIVERED' | 'CANCELLED';

export interface Tables {
  /** An attempt to place an order. Its id is also the id of the reservation and of the order. */
  checkouts: {
    id: Generated<string>;
    userId: string;
    idempotencyKey: string;
    fingerprint: string;
    recorded: Generated<boolean>;
    expiresAt: Date;
  };
  /** Reservations that the products service has yet to be told to release. */
  pendingReleases: { reservationId: string };
  orders: {
    id: string;
    serial: Generated<number>;
    userId: string;
    status: Generated<Status>;
    currency: string;
    subtotalAmount: number;
    shippingAmount: number;
    shippingAddress: Address;
    placedAt: Generated<Date>;
    updatedAt: Generated<Date>;
  };
  orderLines: {
    orderId: string;
    position: number;
    productId: string;
    productName: string;
    quantity: number;
    unitAmount: number;
    currency: string;
  };
}

export type Db = Kysely<Tables>;
export type OrderModel = Selectable<Tables['orders']>;
export type OrderLineModel = Tables['orderLines'];
export type OrderConnectionModel = Page<OrderModel>;
export type UserModel = { id: string };
/** The gateway adds the price and the weight when a field requires them. */
export type ProductModel = { id: string; price?: Money; weightGrams?: number };
