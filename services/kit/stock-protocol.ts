import { z } from 'zod';
import { text } from './parse-input.ts';

/** The private HTTP API by which orders holds and frees stock in products. Both calls are safe to repeat. */
export const reservePath = '/internal/v1/reserve';
export const releasePath = '/internal/v1/release';

export const orderItems = z
  .array(z.object({ productId: text(1, 100), quantity: z.int().min(1).max(1000) }))
  .min(1)
  .max(100)
  .refine(
    (items) => new Set(items.map((item) => item.productId)).size === items.length,
    'list each product once',
  );

export const releaseRequest = z.object({ reservationId: text(1, 100) });
export const reserveRequest = releaseRequest.extend({ items: orderItems });

const reservedLine = z.object({
  productId: z.string(),
  productName: z.string(),
  quantity: z.int(),
  unitAmount: z.int(),
  currency: z.string(),
  weightGrams: z.int(),
});

export const reserveAnswer = z.union([
  z.object({ lines: z.array(reservedLine) }),
  z.object({ refusal: z.enum(['NOT_FOUND', 'OUT_OF_STOCK', 'UNAVAILABLE']), message: z.string() }),
]);

export type OrderItems = z.output<typeof orderItems>;
export type ReservedLine = z.output<typeof reservedLine>;
export type ReserveAnswer = z.output<typeof reserveAnswer>;
