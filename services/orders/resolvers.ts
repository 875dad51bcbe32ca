import { requireAdmin, requireOwnerOrAdmin, requireViewer } from '../kit/caller.ts';
import { dateTime } from '../kit/date-time.ts';
import { notFound, shopError } from '../kit/shop-error.ts';
import { changeStatus } from './change-status.ts';
import type { Context } from './create-context.ts';
import { listOrders } from './list-orders.ts';
import type { OrderModel } from './models.ts';
import { placeOrder } from './place-order.ts';
import { shippingCharge } from './pricing.ts';
import type { Resolvers } from './resolver-types.generated.ts';

export const resolvers: Resolvers = {
  DateTime: dateTime,
  Query: {
    order: (_, { id }, context) => loadOwnOrder(context, id),
    orders(_, args, { db, caller }) {
      requireAdmin(caller);
      return listOrders(db, args);
    },
  },
  Mutation: {
    placeOrder: (_, { input }, context) => placeOrder(context, requireViewer(context.caller).id, input),
    cancelOrder(_, { id }, context) {
      requireViewer(context.caller);
      return changeStatus(context, id, 'CANCELLED');
    },
    setOrderStatus(_, { id, status }, context) {
      requireAdmin(context.caller);
      return changeStatus(context, id, status);
    },
  },
  Subscription: {
    orderStatusChanged: {
      async subscribe(_, { orderId }, { caller, orders, statusChanges }) {
        const viewer = requireViewer(caller);
        if (orderId != null) {
          const order = await orders.load(orderId);
          if (!order) throw notFound('order', orderId);
          if (order.userId !== viewer.id) throw shopError('FORBIDDEN', 'Only its buyer may follow an order.');
        }
        return statusChanges.subscribe(
          ({ orderStatusChanged: { id, userId } }) =>
            userId === viewer.id && (orderId == null || id === orderId),
        );
      },
    },
  },
  Order: {
    __resolveReference: ({ id }, context) => loadOwnOrder(context, id),
    buyer: ({ userId }) => ({ id: userId }),
    lines: ({ id }, _, { linesOfOrder }) => linesOfOrder.load(id),
    subtotal: ({ subtotalAmount, currency }) => ({ amount: subtotalAmount, currency }),
    shipping: ({ shippingAmount, currency }) => ({ amount: shippingAmount, currency }),
    total: ({ subtotalAmount, shippingAmount, currency }) => ({
      amount: subtotalAmount + shippingAmount,
      currency,
    }),
  },
  OrderLine: {
    product: ({ productId }) => ({ id: productId }),
    unitPrice: ({ unitAmount, currency }) => ({ amount: unitAmount, currency }),
    total: ({ unitAmount, quantity, currency }) => ({ amount: unitAmount * quantity, currency }),
  },
  User: {
    orders({ id }, page, { caller, ordersOfUser }) {
      requireOwnerOrAdmin(caller, id);
      return ordersOfUser(id, page);
    },
  },
  Product: {
    unitsSold: async ({ id }, _, { salesOfProduct }) => (await salesOfProduct.load(id))?.units ?? 0,
    shippingEstimate({ price, weightGrams }) {
      if (price == null || weightGrams == null) {
        throw shopError('BAD_USER_INPUT', 'The representation lacks price or weightGrams.');
      }
      return { amount: shippingCharge(price.amount, weightGrams), currency: price.currency };
    },
  },
};

async function loadOwnOrder({ caller, orders }: Context, id: string): Promise<OrderModel | null> {
  requireViewer(caller);
  const order = await orders.load(id);
  if (order) requireOwnerOrAdmin(caller, order.userId);
  return order;
}
